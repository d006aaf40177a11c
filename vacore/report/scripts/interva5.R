{% extends "base.R" %}
{% block run %}
fit <- InterVA5(deaths, HIV = "{{ hiv }}", Malaria = "{{ malaria }}", sci = corrected, write = FALSE)
summary(fit)
results <- fit$VA5
{% include "interva_results.R" %}
{% endblock %}
