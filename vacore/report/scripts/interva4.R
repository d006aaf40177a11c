{% extends "base.R" %}
{% block run %}
# InterVA4 takes no table as an argument, so this copy of it is handed ours when it asks for its own.
used <- FALSE
hand_over <- function(name, envir) {
  if (name != "probbase3") return(utils::data(list = name, package = "InterVA4", envir = envir))
  used <<- TRUE
  assign(name, corrected, envir)
}
run <- InterVA4::InterVA
environment(run) <- list2env(list(data = hand_over), parent = asNamespace("InterVA4"))
fit <- run(deaths, HIV = "{{ hiv }}", Malaria = "{{ malaria }}", write = FALSE)
if (!used) {
  rm(fit)
  stop("This version of InterVA4 did not take the corrected table.")
}
summary(fit)
results <- fit$VA
{% include "interva_results.R" %}
{% endblock %}
