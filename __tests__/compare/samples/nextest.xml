<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="nextest-run" tests="4" failures="2" errors="0" uuid="014a314d-5cc3-4cb3-b0ab-587c39f572c9" timestamp="2026-12-25T10:04:04.654+00:00" time="0.020">
    <testsuite name="shop" tests="4" disabled="0" errors="0" failures="2">
        <testcase name="cart::adds" classname="shop" timestamp="2026-12-25T10:04:04.654+00:00" time="0.004">
        </testcase>
        <testcase name="cart::aborts" classname="shop" timestamp="2026-12-25T10:04:04.654+00:00" time="0.004">
            <failure message="process aborted with signal 6 (SIGABRT)" type="test abort">process aborted with signal 6 (SIGABRT)</failure>
            <rerunFailure timestamp="2026-12-25T10:04:04.660+00:00" time="0.005" message="process aborted with signal 6 (SIGABRT)" type="test abort">process aborted with signal 6 (SIGABRT)
                <system-out>
running 1 test
</system-out>
                <system-err></system-err>
            </rerunFailure>
            <system-out>
running 1 test
</system-out>
            <system-err></system-err>
        </testcase>
        <testcase name="cart::flaky" classname="shop" timestamp="2026-12-25T10:04:04.667+00:00" time="0.004">
            <flakyFailure timestamp="2026-12-25T10:04:04.658+00:00" time="0.007" message="thread &apos;cart::flaky&apos; (10673) panicked at src/lib.rs:7:26" type="test failure with exit code 101">thread &apos;cart::flaky&apos; (10673) panicked at src/lib.rs:7:26:
assertion `left == right` failed
  left: &quot;1&quot;
 right: &quot;2&quot;
note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace
                <system-out>
running 1 test
test cart::flaky ... FAILED

failures:

failures:
    cart::flaky

test result: FAILED. 0 passed; 1 failed; 0 ignored; 0 measured; 4 filtered out; finished in 0.00s

</system-out>
                <system-err>
thread &apos;cart::flaky&apos; (10673) panicked at src/lib.rs:7:26:
assertion `left == right` failed
  left: &quot;1&quot;
 right: &quot;2&quot;
note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace
</system-err>
            </flakyFailure>
        </testcase>
        <testcase name="cart::rounds" classname="shop" timestamp="2026-12-25T10:04:04.665+00:00" time="0.004">
            <failure message="thread &apos;cart::rounds&apos; (10677) panicked at src/lib.rs:4:27" type="test failure with exit code 101">thread &apos;cart::rounds&apos; (10677) panicked at src/lib.rs:4:27:
assertion `left == right` failed: größe
  left: 2
 right: 3
note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace</failure>
            <rerunFailure timestamp="2026-12-25T10:04:04.670+00:00" time="0.004" message="thread &apos;cart::rounds&apos; (10680) panicked at src/lib.rs:4:27" type="test failure with exit code 101">thread &apos;cart::rounds&apos; (10680) panicked at src/lib.rs:4:27:
assertion `left == right` failed: größe
  left: 2
 right: 3
note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace
                <system-out>
running 1 test
test cart::rounds ... FAILED

failures:

failures:
    cart::rounds

test result: FAILED. 0 passed; 1 failed; 0 ignored; 0 measured; 4 filtered out; finished in 0.00s

</system-out>
                <system-err>
thread &apos;cart::rounds&apos; (10680) panicked at src/lib.rs:4:27:
assertion `left == right` failed: größe
  left: 2
 right: 3
note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace
</system-err>
            </rerunFailure>
            <system-out>
running 1 test
test cart::rounds ... FAILED

failures:

failures:
    cart::rounds

test result: FAILED. 0 passed; 1 failed; 0 ignored; 0 measured; 4 filtered out; finished in 0.00s

</system-out>
            <system-err>
thread &apos;cart::rounds&apos; (10677) panicked at src/lib.rs:4:27:
assertion `left == right` failed: größe
  left: 2
 right: 3
note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace
</system-err>
        </testcase>
    </testsuite>
</testsuites>
