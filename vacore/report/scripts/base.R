# Runs {{ program }} with a corrected probbase. Start R in the folder that holds {{ file | comment }}.
{% for line in remarks %}
# {{ line }}
{% endfor %}
if (!requireNamespace("{{ package }}", quietly = TRUE)) stop("Install {{ package }} first.")
library({{ package }})
table_file <- {{ file | quoted }}
if (!file.exists(table_file)) stop("Start R in the folder that holds ", table_file, ".")
{% if form == "rda" %}
loaded <- new.env()
corrected <- get(load(table_file, loaded), loaded)
{% else %}
{% if form == "xlsx" %}
corrected <- as.matrix(readxl::read_excel(table_file, col_names = FALSE, col_types = "text",
  range = readxl::cell_limits(c(1, 1), c(NA, NA)), trim_ws = FALSE, .name_repair = "minimal"))
corrected[is.na(corrected)] <- ""
{% else %}
corrected <- as.matrix(read.table(table_file, sep = {{ delimiter | quoted }}, quote = "\"", comment.char = "",
  colClasses = "character", na.strings = character(0), blank.lines.skip = FALSE, encoding = "UTF-8"))
{% endif %}
corrected[corrected == "NA"] <- ""
colnames(corrected) <- corrected[{{ header_row + 1 }}, ]
corrected <- corrected[-c({{ dropped | map("add", 1) | join(", ") }}), ]
{% if is_matrix %}
corrected <- matrix(as.numeric(corrected[, -1]), nrow(corrected),
  dimnames = list(corrected[, 1], colnames(corrected)[-1]))
{% endif %}
{% endif %}

# The program reads by position, so check the table against its own, and put the interviews in order.
own <- new.env()
own <- as.matrix(get(data(list = "{{ own_table }}", package = "{{ own_package }}", envir = own), own))
spelt <- function(x) sub("^i18([34])o$", "i18\\1a", sub("^sk_les$", "skin_les", tolower(trimws(x))))
questions <- spelt(own[-1, {{ id_column }}])
{% if is_matrix %}
if (!identical(unname(spelt(rownames(corrected))), unname(questions)) || ncol(corrected) != {{ causes }})
{% else %}
if (!identical(dim(corrected), dim(own)) || any(spelt(corrected[-1, {{ id_column }}]) != questions))
{% endif %}
  stop(table_file, " is not in the program's order and shape. Export it again, and do not edit it.")
deaths_file <- {{ interviews | quoted }}
if (!file.exists(deaths_file)) stop("Save your interviews as the CSV file ", deaths_file, ".")
marks <- c(",", ";", "\t")
splits <- strsplit(rep(readLines(deaths_file, 1), 3), marks, fixed = TRUE, useBytes = TRUE)
given <- read.csv(deaths_file, sep = marks[which.max(lengths(splits))], colClasses = "character",
  na.strings = character(0), check.names = FALSE)
names(given) <- spelt(iconv(names(given), "latin1", "ASCII", ""))
found <- match(questions, names(given))
remedy <- " Run `vacore convert` on it, and save the result under that name."
if (all(is.na(found))) stop(deaths_file, " has none of the program's questions.", remedy)
if (anyNA(found)) message("No column, and so no answers, for: ", toString(questions[is.na(found)]))
answers <- matrix(".", nrow(given), length(questions), dimnames = list(NULL, questions))
answers[, !is.na(found)] <- tolower(trimws(as.matrix(given[na.omit(found)])))
yes <- answers %in% {{ codes.yes | vector }}
no <- answers %in% {{ codes.no | vector }}
if (!all(yes | no | answers %in% {{ (codes.missing + [""]) | vector }}))
  stop(deaths_file, " has answers in codes that this script does not know.", remedy)
{% if empty == "no" %}
no <- no | answers == ""
{% elif not empty and year == "2012" %}
if (sum(no) <= sum(yes) / 10 || any(answers == ".")) no <- no | answers == ""
{% endif %}
answers[] <- ifelse(yes, "{{ "Y" if year == "2012" else "y" }}", ifelse(no, "{{ "" if year == "2012" else "n" }}", "."))
deaths <- data.frame(ID = given[[match("id", names(given), nomatch = 1)]], answers, stringsAsFactors = FALSE)
{% if strata and is_interva %}
if (!"{{ strata }}" %in% names(given)) stop(deaths_file, " has no column {{ strata }}. Export it again.")
strata <- given[["{{ strata }}"]]
# Two deaths may share an ID, so the program is given row numbers, which lead back to the strata.
ids <- deaths$ID
deaths$ID <- as.character(seq_along(ids))
{% endif %}

{% block run %}{% endblock %}
