# Each death's causes as InterVA prints them. What their likelihoods leave over is undetermined.
fields <- c("ID", "CAUSE1", "LIK1", "CAUSE2", "LIK2", "CAUSE3", "LIK3")
causes <- as.data.frame(do.call(rbind, lapply(results, function(one)
  vapply(one[fields], function(value) trimws(as.character(value)[1]), ""))), stringsAsFactors = FALSE)
{% if strata %}
rows <- as.numeric(causes$ID)
causes$ID <- ids[rows]
{% endif %}
write.csv(causes, "{{ program }}-causes.csv", row.names = FALSE)
fractions_of <- function(some) {
  named <- unlist(some[c(2, 4, 6)])
  shares <- suppressWarnings(as.numeric(unlist(some[c(3, 5, 7)]))) / 100 / nrow(some)
  given_one <- !is.na(shares) & named != ""
  found <- vapply(split(shares[given_one], named[given_one]), sum, 0)
  data.frame(cause = c(names(found), "Undetermined"), fraction = c(found, max(0, 1 - sum(found))))
}
{% if strata %}
groups <- c(list(all = causes), split(causes, strata[rows]))
fractions <- do.call(rbind, unname(Map(function(group, some)
  data.frame(group, fractions_of(some), deaths = nrow(some), row.names = NULL), names(groups), groups)))
{% else %}
fractions <- fractions_of(causes)
{% endif %}
write.csv(fractions, "{{ program }}-fractions.csv", row.names = FALSE)
