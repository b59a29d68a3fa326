# Saves base.csv, the argument, in the working folder in the ways that R and its packages can.
base <- read.csv(commandArgs(TRUE))
first <- 1:20
keep <- function(name, ..., ascii = FALSE) {
  d <- base
  for (column in names(list(...))) d[[column]] <- list(...)[[column]]
  saveRDS(d, paste0(name, ".rds"), ascii = ascii)
  invisible(d)
}
spss <- function(x, ...) structure(x, ..., class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", typeof(x)))
integer64 <- function(x) {  # as the bit64 package has them: NA is the lowest number
  halves <- rbind(ifelse(is.na(x), 0L, x), ifelse(is.na(x), NA_integer_, 0L))
  structure(readBin(writeBin(c(halves), raw(), endian = "little"), "double", length(x), endian = "little"), class = "integer64")
}

keep("na_range", age = spss(replace(base$age, first, 999), labels = c(Refused = 998), na_range = c(990, 999)))
keep("na_values", age = spss(replace(base$age, first, 999), na_values = c(998, 999)))
keep("na_status", died = spss(replace(base$died, first, 9), labels = c(Alive = 0, Dead = 1, Lost = 9), na_values = 9))
keep("int64", days = integer64(replace(base$days, first, NA)))
keep("deferred", age = as.character(replace(base$age, first, NA)))
keep("scale", age = scale(base$age))
keep("weeks", days = as.difftime(base$days / 7, units = "weeks"))
start <- as.Date("2001-03-04") + 80:1
keep("posixlt", start = as.POSIXlt(start), end = as.POSIXlt(start + base$days))
keep("open", start = start, end = replace(start + base$days, base$died == 0, structure(c(2932896, Inf), class = "Date")))
saveRDS(cbind(base, age = 1), "dupnames.rds")

odd <- keep("odd",
  sex = structure(rep(c("M", "F"), 40), labels = c(Male = "M", Female = "F"), class = c("haven_labelled", "character")),
  far = as.Date("9999-12-31"), with_na = addNA(factor(c(NA, base$stage[-1]))), down = 80:1, sorted = sort(base$size),
  latin = iconv(rep(c("t\u00eate?", "a\\b"), 40), "UTF-8", "latin1"), lists = as.list(1:80), complex = 1i,
  wide = matrix(0, 80, 2), bytes = as.raw(1:80), metres = structure(base$size, class = "units"))
saveRDS(odd, "ascii.rds", ascii = TRUE)
compiled <- compiler::cmpfun(function(x, ...) for (k in x) if (k > 1) print(k))
others <- list(glm(died ~ age, binomial, base), mean, as.raw(1), new.env(), getClass("numeric"), stdin())
save(compiled, others, odd, file = "workspace.RData")
save(compiled, others, odd, file = "old_workspace.RData", version = 2, ascii = TRUE)
