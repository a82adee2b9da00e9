//! The readers of `.ba`, ltl2dstar's format and GOAL's, and gzip.
