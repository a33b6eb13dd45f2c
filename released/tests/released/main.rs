//! The libraries and file formats, used as they were in version 0.1.0.
//!
//! Much of this is a test only in that it compiles. Do not edit it to follow a change: a program
//! outside this project would break in the same way.

mod api_dbus;
mod api_drm_modes;
mod api_panels;
mod files;

/// Fails to compile unless each type has the traits that it had.
macro_rules! implements {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn check<T: Send + Sync + std::fmt::Debug + Clone + $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}
use implements;
