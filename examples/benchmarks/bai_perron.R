# Times strucchange for bai_perron.py, which passes a file with the columns y and x.
# Prints the least CPU seconds, and the best two dates.
suppressMessages(library(strucchange))
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])

seconds <- replicate(2, sum(system.time(
  found <<- breakpoints(y ~ x, data = data, h = 0.15, breaks = 5)
)[c("user.self", "sys.self")]))
cat(min(seconds), breakpoints(found, breaks = 2)$breakpoints, "\n")
