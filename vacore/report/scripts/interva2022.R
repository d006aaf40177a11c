{% extends "base.R" %}
{% block run %}
fit <- InterVA2022(deaths, HIV = "{{ hiv }}", Malaria = "{{ malaria }}", Covid = "{{ covid }}", sci = corrected, write = FALSE)
results <- fit$VA2022
{% include "interva_results.R" %}
{% endblock %}
