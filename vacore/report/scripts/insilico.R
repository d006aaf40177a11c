{% extends "base.R" %}
{% block run %}
deaths[] <- lapply(deaths, as.character)
{% if year == "2012" %}
deaths[-1] <- lapply(deaths[-1], function(x) ifelse(is.na(x), ".", toupper(x)))
{% else %}
deaths[-1] <- lapply(deaths[-1], function(x) ifelse(tolower(x) %in% c("y", "n"), tolower(x), "."))
{% endif %}
{% if is_matrix and not graded %}
# Exact zeros and ones would leave some deaths with no cause. Those of age and sex are rules, and stay.
rules <- "^(i019|i022|elder|midage|adult|child|under5|infant|neonate|male|female|magegp|died_[dw])"
soft <- !grepl(rules, rownames(corrected), ignore.case = TRUE)
corrected[soft, ] <- pmin(pmax(corrected[soft, ], 1e-7), 1 - 1e-6)
{% endif %}
if (!exists("chain_length")) chain_length <- 4000
fit <- {{ package }}::insilico(deaths, data.type = "WHO{{ year }}", Nsim = chain_length, burnin = chain_length / 2,
{% if not is_matrix %}
  sci = as.data.frame(corrected), auto.length = FALSE)
{% else %}
{% if year != "2012" %}
  # Otherwise injury deaths come back all zero.
  external.sep = FALSE,
{% endif %}
{% if year == "2016" %}
  # It looks these up by code, and would lose them under the causes' names.
  impossible.combination = cbind("i310o", colnames(corrected)[33:41], "1"),
{% endif %}
  {{ "CondProb" if graded else "CondProbNum" }} = corrected, auto.length = FALSE)
{% endif %}
summary(fit)
{% endblock %}
