{% extends "base.R" %}
{% block run %}
{% if not graded %}
# InSilicoVA estimates one value for each grade, so it needs grades.
{% for name, scale in scales.items() if name == "entry" or not is_matrix %}
{{ name }}_grades <- function(x) {{ scale.grades | reverse | vector }}[
  1 + findInterval(as.numeric(x), {{ scale.borders.tolist() | reverse | vector }})]
{% endfor %}
{% endif %}
columns <- {{ first_cause }}:{{ first_cause + causes - 1 }}
{% if is_matrix %}
own[-1, columns] <- {{ "corrected" if graded else "entry_grades(corrected)" }}
corrected <- own
{% elif not graded %}
corrected[1, columns] <- prior_grades(corrected[1, columns])
corrected[-1, columns] <- entry_grades(corrected[-1, columns])
{% endif %}
if (!exists("chain_length")) chain_length <- 4000
{% if year != "2016" %}
# For WHO {{ year }} it takes no such table as an argument, so copies of its functions are handed ours.
used <- FALSE
ours <- new.env(parent = asNamespace("{{ package }}"))
ours$data <- function(name, envir) {
  if (name != "{{ own_table }}") return(utils::data(list = name, package = "{{ package }}", envir = envir))
  used <<- TRUE
  assign(name, corrected, envir)
}
for (name in c("insilico", "insilico.fit")) ours[[name]] <- `environment<-`(get(name, asNamespace("{{ package }}")), ours)
fit <- ours$insilico(deaths, data.type = "WHO{{ year }}", Nsim = chain_length, burnin = chain_length / 2, auto.length = FALSE)
if (!used) {
  rm(fit)
  stop("This version of InSilicoVA did not take the corrected table.")
}
{% else %}
fit <- {{ package }}::insilico(deaths, data.type = "WHO{{ year }}", sci = as.data.frame(corrected),
  Nsim = chain_length, burnin = chain_length / 2, auto.length = FALSE)
{% endif %}
summary(fit)
{% endblock %}
