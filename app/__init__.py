"""How the solvers are reached: HTTP, jobs, files, reports and the command line."""
