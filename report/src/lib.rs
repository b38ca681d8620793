//! Turns stored results into statistics, tables, plots and verdicts.
