//! Every bound that affects precision.
