//! The numbers that steer a refit.
