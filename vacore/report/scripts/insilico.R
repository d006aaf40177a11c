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
# As usual, the chain is made longer until it converges. Set chain_length first to fix its length.
lengthen <- !exists("chain_length")
steps <- if (lengthen) 4000 else chain_length
{% if strata %}
# The review's strata are the subpopulations.
if (!"{{ strata }}" %in% names(given)) stop(deaths_file, " has no column {{ strata }}. Export it again.")
subpopulations <- given[["{{ strata }}"]]
{% else %}
subpopulations <- NULL
{% endif %}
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
{% if year == "2022" and strata %}
# This pre-release stops with an error if it is given subpopulations. So all the deaths are fitted
# together, and each stratum's fractions are the mean of its deaths. Results may differ from ours.
{% endif %}
fit <- ours$insilico(deaths, data.type = "WHO{{ year }}", subpop = {{ "NULL" if year == "2022" else "subpopulations" }},
  Nsim = steps, burnin = steps / 2, auto.length = lengthen)
if (!used) {
  rm(fit)
  stop("This version of InSilicoVA did not take the corrected table.")
}
{% else %}
fit <- {{ package }}::insilico(deaths, data.type = "WHO{{ year }}", sci = as.data.frame(corrected), subpop = subpopulations,
  Nsim = steps, burnin = steps / 2, auto.length = lengthen)
{% endif %}
summary(fit)
likeliest <- max.col(fit$indiv.prob, "first")
write.csv(data.frame(ID = rownames(fit$indiv.prob), cause = colnames(fit$indiv.prob)[likeliest],
  probability = apply(fit$indiv.prob, 1, max)), "{{ program }}-causes.csv", row.names = FALSE)
chains <- if (is.list(fit$csmf)) fit$csmf else list(all = fit$csmf)
{% if year == "2022" and strata %}
chains <- split(as.data.frame(fit$indiv.prob), subpopulations[match(rownames(fit$indiv.prob), deaths$ID)])
{% endif %}
fractions <- lapply(names(chains), function(group)
  data.frame(group, cause = colnames(chains[[group]]), fraction = colMeans(chains[[group]])))
write.csv(do.call(rbind, fractions), "{{ program }}-fractions.csv", row.names = FALSE)
{% endblock %}
