# Makes plm_dependence.csv and plm_hall.csv. From this folder: Rscript plm_applied.R
# R 4.2.2, plm 2.6.2. Data: Penn World Table 9.1 (CC BY 4.0), as the package ships it.
suppressMessages(library(plm))
pwt <- read.csv("../../statsmodels_panelbreak/datasets/pwt91.csv.gz")
pwt$y <- log(pwt$gdp_pc)
pwt$x <- suppressWarnings(log(pwt$price_level))
samples <- list(
  balanced = c("CAN", "DEU", "FRA", "GBR", "ITA", "JPN", "USA"),
  ragged = c("CZE", "FRA", "GRC", "HUN", "JPN", "KOR", "POL", "USA")
)
panel_of <- function(name) {
  rows <- subset(pwt, iso %in% samples[[name]] & !is.na(y))
  pdata.frame(rows, index = c("iso", "year"))
}

tests <- c(CD = "cd", LM = "lm", LM_scaled = "sclm", LM_corrected = "bcsclm")
out <- expand.grid(sample = names(samples), slopes = c("individual", "common"),
                   name = names(tests), stringsAsFactors = FALSE)
# plm has the corrected LM only for the within model.
out <- subset(out, name != "LM_corrected" | slopes == "common")
found <- mapply(function(sample, slopes, name) {
  model <- if (slopes == "common") "within"
  test <- pcdtest(y ~ x, data = panel_of(sample), model = model, test = tests[[name]])
  c(test$statistic, test$p.value)
}, out$sample, out$slopes, out$name)
out$statistic <- found[1, ]
out$pvalue <- found[2, ]
write.csv(out, "plm_dependence.csv", row.names = FALSE)

out <- expand.grid(variable = c("y", "x"), trend = c("c", "ct"), max_lags = c(4, 10),
                   stringsAsFactors = FALSE)
found <- mapply(function(variable, trend, most) {
  test <- purtest(panel_of("balanced")[[variable]], test = "ips", lags = "Hall",
                  exo = c(c = "intercept", ct = "trend")[[trend]], pmax = most,
                  dfcor = TRUE)
  c(test$statistic$statistic, paste(sapply(test$idres, `[[`, "lags"), collapse = " "))
}, out$variable, out$trend, out$max_lags)
out$W <- as.numeric(found[1, ])
out$lags <- found[2, ]
write.csv(out, "plm_hall.csv", row.names = FALSE)
