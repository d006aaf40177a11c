# Each death's causes as InterVA prints them. What their likelihoods leave over is undetermined.
fields <- c("ID", "CAUSE1", "LIK1", "CAUSE2", "LIK2", "CAUSE3", "LIK3")
causes <- as.data.frame(do.call(rbind, lapply(results, function(one)
  vapply(one[fields], function(value) trimws(as.character(value)[1]), ""))), stringsAsFactors = FALSE)
write.csv(causes, "{{ program }}-causes.csv", row.names = FALSE)
named <- unlist(causes[c(2, 4, 6)])
shares <- suppressWarnings(as.numeric(unlist(causes[c(3, 5, 7)]))) / 100 / nrow(causes)
given_one <- !is.na(shares) & named != ""
fractions <- tapply(shares[given_one], named[given_one], sum)
fractions <- c(fractions, Undetermined = 1 - sum(fractions))
write.csv(data.frame(cause = names(fractions), fraction = fractions), "{{ program }}-fractions.csv", row.names = FALSE)

