# Time glmnet on one task, as worker.py does the others: Rscript worker.R glmnet TASK FOLDER
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
task <- arguments[2]
setwd(arguments[3])
read <- function(name) readBin(name, "double", file.size(name) / 8)

y <- read("y")
lambda <- read("lambdas")
folds <- read("folds") + 1
alpha <- read("alpha")
x <- if (file.exists("i")) {
  Matrix::sparseMatrix(i = read("i"), p = read("p"), x = read("x"), index1 = FALSE, dims = c(length(y), length(read("p")) - 1))
} else {
  matrix(read("x"), nrow = length(y))
}

glmnet.control(fdev = 0, devmax = 1)  # the whole grid, like the others
path <- function(x, y) glmnet(x, y, lambda = lambda, alpha = alpha, standardize = FALSE)
call <- function() {
  if (task == "path") path(x, y) else cv.glmnet(x, y, lambda = lambda, foldid = folds, standardize = FALSE)
}

times <- c()
while (length(times) == 0 || (times[1] < 2 && (length(times) < 4 || sum(times) < 2))) {
  started <- Sys.time()
  call()
  times <- c(times, as.numeric(Sys.time() - started, units = "secs"))
}
writeBin(min(times), "seconds")
fit <- if (task == "path") call() else path(x[folds != 1, ], y[folds != 1])
writeBin(as.vector(as.matrix(fit$beta)), "answer")
