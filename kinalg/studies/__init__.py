"""Work that joins the other packages: reports, exported solvers, verified counts and sweeps."""
