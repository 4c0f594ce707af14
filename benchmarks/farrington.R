# Times farringtonFlexible for benchmarks/alerts.py. Each line holds a first date and weekly
# counts. The reply is the CPU seconds that it took to judge the last week, and its upper bound.
suppressMessages(library(surveillance))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  fields <- strsplit(line, " ")[[1]]
  counts <- suppressWarnings(as.numeric(fields[-1]))
  dates <- as.Date(fields[1]) + 7 * (seq_along(counts) - 1)
  series <- sts(counts, epoch = as.numeric(dates), epochAsDate = TRUE, frequency = 52)
  control <- list(
    range = length(counts), b = 5, w = 3, noPeriods = 10, pastWeeksNotIncluded = 26,
    reweight = TRUE, weightsThreshold = 2.58, trend = TRUE, pThresholdTrend = 1,
    limit54 = c(5, 4), thresholdMethod = "nbPlugin", alpha = 0.01, glmWarnings = FALSE
  )
  began <- proc.time()
  judged <- farringtonFlexible(series, control)
  took <- proc.time() - began
  cat(took[["user.self"]] + took[["sys.self"]], upperbound(judged)[1], "\n")
  flush(stdout())
}
