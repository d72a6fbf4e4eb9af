# Time glmnet on request, as worker.py does the others: Rscript worker.R
if (!suppressMessages(require(glmnet, quietly = TRUE))) quit(status = 1)
glmnet.control(fdev = 0, devmax = 1)  # the whole grid, like the others
FAMILIES <- c(gaussian = "gaussian", logit = "binomial", poisson = "poisson")
LEAST_RUNS <- 3
SPARE_SECONDS <- 1  # for starting the child, and for writing the answer

load_workload <- function(folder) {
  read <- function(name) {
    path <- file.path(folder, name)
    readBin(path, "double", file.size(path) / 8)
  }
  y <- read("y")
  x <- if (file.exists(file.path(folder, "i"))) {
    dims <- c(length(y), length(read("p")) - 1)
    Matrix::sparseMatrix(i = read("i"), p = read("p"), x = read("x"), index1 = FALSE, dims = dims)
  } else {
    matrix(read("x"), nrow = length(y))
  }
  list(
    x = x, y = y, lambda = read("lambdas"), folds = read("folds") + 1, alpha = read("alpha"),
    family = FAMILIES[[readLines(file.path(folder, "family"))]]
  )
}

path <- function(work, x = work$x, y = work$y) {
  # Quoted, so that the fit's record of its call does not hold a copy of the data.
  settings <- list(lambda = work$lambda, alpha = work$alpha, family = work$family)
  do.call("glmnet", c(list(quote(x), quote(y), standardize = FALSE), settings))
}

run <- function(task, work) {
  if (task == "path") return(path(work))
  cv.glmnet(
    work$x, work$y, lambda = work$lambda, foldid = work$folds, family = work$family,
    standardize = FALSE
  )
}

measure <- function(task, work, folder, seconds, answer_wanted) {
  times <- c()
  repeat {
    started <- Sys.time()
    fit <- run(task, work)
    times <- c(times, as.numeric(Sys.time() - started, units = "secs"))
    file.create(file.path(folder, "finished"))
    if (times[1] >= 2 * seconds || (length(times) >= LEAST_RUNS && sum(times) >= seconds)) break
  }
  if (answer_wanted) {
    if (task == "cv") fit <- path(work, work$x[work$folds != 1, ], work$y[work$folds != 1])
    writeBin(as.vector(as.matrix(fit$beta)), file.path(folder, "answer"))
  }
  min(times)
}

serve <- function(request) {
  folder <- request[2]
  work <- load_workload(folder)
  path(modifyList(work, list(lambda = work$lambda[1:3])), work$x[, 1:30])  # loads its methods
  unlink(file.path(folder, "finished"))
  child <- parallel::mcparallel(
    measure(request[1], work, folder, as.numeric(request[3]), request[5] == "1")
  )
  done <- parallel::mccollect(child, wait = FALSE, timeout = as.numeric(request[4]) + SPARE_SECONDS)
  if (is.null(done) && !file.exists(file.path(folder, "finished"))) {
    tools::pskill(child$pid, tools::SIGKILL)
    parallel::mccollect(child)
    return("limit")
  }
  result <- (if (is.null(done)) parallel::mccollect(child) else done)[[1]]
  if (is.numeric(result)) result else paste("failed:", substr(gsub("\\s+", " ", result[1]), 1, 80))
}

requests <- file("stdin", "r")
while (length(line <- readLines(requests, n = 1))) {
  cat(suppressWarnings(serve(strsplit(line, "\t")[[1]])), "\n", sep = "")
  flush(stdout())
}
