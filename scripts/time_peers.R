# Times the R peers that are already installed, and prints "method,sample,seconds" lines.
# Usage: Rscript time_peers.R SAMPLES.csv [path to the SIC authors' Functions-SIC.R]
arguments <- commandArgs(trailingOnly = TRUE)
samples <- read.csv(arguments[1])
have <- function(package) suppressMessages(require(package, character.only = TRUE, quietly = TRUE))
invisible(have("survival"))
with_msic <- have("msic")
with_lc <- have("smcure")
with_sic <- with_lc && length(arguments) > 1 && have("np")
options(np.messages = FALSE, warn = -1)
if (with_sic) source(arguments[2])

timed <- function(method, name, call) {
  capture.output(seconds <- system.time(result <- call))
  cat(sprintf("%s,%s,%.4f\n", method, name, seconds[["user.self"]] + seconds[["sys.self"]]))
  invisible(result)
}

for (name in unique(samples$sample)) {
  rows <- samples[samples$sample == name, ]
  X <- as.matrix(rows[c("x1", "x2", "x3", "x4")])
  Z <- as.matrix(rows[c("x1", "x4")])
  if (with_msic) timed("msic", name, msic(X, Z, rows$time, rows$event, truncation.est = startsWith(name, "B")))
  if (with_lc) {
    logistic <- timed("lc", name, smcure(Surv(time, event) ~ x1 + x4, cureform = ~ x1 + x2 + x3 + x4,
                                         data = rows, model = "ph", Var = FALSE))
  }
  if (with_sic) {
    gamma <- coef(glm(rows$event ~ X, family = binomial))
    beta <- coef(coxph(Surv(time, event) ~ x1 + x4, data = rows[rows$event == 1, ], method = "breslow"))
    timed("sic", name, SIC(rows$time, rows$event, gamma, beta, X, Z, LCMM = logistic, eps = 1e-5, emmax = 50,
                           dataset = rows, rescale = TRUE))
  }
}
