//! What has been released, and so must keep working. Add to these tests; never edit them.

#[cfg(all(unix, feature = "cli"))]
mod command;
mod library;

/// `a` always holds.
const ALWAYS: &str = "HOA: v1 name: \"always\" States: 1 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0)
--BODY-- State: 0 {0} [0] 0 --END--\n";
/// `a` holds from some time on. It is limit-deterministic, and not finitely ambiguous.
const EVENTUALLY: &str = "HOA: v1 States: 2 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0)
--BODY-- State: 0 [t] 0 [0] 1 State: 1 {0} [0] 1 --END--\n";
/// `a` holds again and again.
const OFTEN: &str = "HOA: v1 States: 1 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0)
--BODY-- State: 0 [0] 0 {0} [!0] 0 --END--\n";
/// `a` never holds.
const NEVER: &str = "HOA: v1 States: 1 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0)
--BODY-- State: 0 {0} [!0] 0 --END--\n";
