<?xml version="1.0" encoding="utf-8"?>
<testsuites>
	<testcase name="/worktree/broken.test.mjs" time="0.056446" classname="test" failure="test failed">
		<failure type="testCodeFailure" message="test failed">
[Error: test failed] { code: 'ERR_TEST_FAILURE', failureType: 'testCodeFailure', cause: 'test failed', exitCode: 1, signal: null }
		</failure>
	</testcase>
	<testsuite name="cart" time="0.003065" disabled="0" errors="0" tests="5" failures="3" skipped="2" hostname="host">
		<testcase name="adds" time="0.000470" classname="test"/>
		<testcase name="rounds &lt;half> &amp; &amp;quot;up&amp;quot;" time="0.000791" classname="test" failure="Expected values to be strictly equal:2.5 !== 3">
			<failure type="testCodeFailure" message="Expected values to be strictly equal:2.5 !== 3">
Error [ERR_TEST_FAILURE]: Expected values to be strictly equal:

2.5 !== 3

    at async Promise.all (index 0) {
  code: 'ERR_TEST_FAILURE',
  failureType: 'testCodeFailure',
  cause: AssertionError [ERR_ASSERTION]: Expected values to be strictly equal:
  
  2.5 !== 3
  
      at TestContext.&lt;anonymous> (file:///worktree/cart.test.mjs:5:45)
      at Test.runInAsyncScope (node:async_hooks:206:9)
      at Test.run (node:internal/test_runner/test:796:25)
      at Suite.processPendingSubtests (node:internal/test_runner/test:526:18)
      at Test.postRun (node:internal/test_runner/test:889:19)
      at Test.run (node:internal/test_runner/test:835:12)
      at async Promise.all (index 0)
      at async Suite.run (node:internal/test_runner/test:1135:7)
      at async Test.processPendingSubtests (node:internal/test_runner/test:526:7) {
    generatedMessage: true,
    code: 'ERR_ASSERTION',
    actual: 2.5,
    expected: 3,
    operator: 'strictEqual'
  }
}
			</failure>
		</testcase>
		<testcase name="ships" time="0.000074" classname="test">
			<skipped type="skipped" message="true"/>
		</testcase>
		<testcase name="refunds" time="0.000158" classname="test" failure="not yet">
			<skipped type="todo" message="true"/>
			<failure type="testCodeFailure" message="not yet">
[Error [ERR_TEST_FAILURE]: not yet] {
  code: 'ERR_TEST_FAILURE',
  failureType: 'testCodeFailure',
  cause: AssertionError [ERR_ASSERTION]: not yet
      at TestContext.&lt;anonymous> (file:///worktree/cart.test.mjs:7:48)
      at Test.runInAsyncScope (node:async_hooks:206:9)
      at Test.run (node:internal/test_runner/test:796:25)
      at Suite.processPendingSubtests (node:internal/test_runner/test:526:18)
      at Test.postRun (node:internal/test_runner/test:889:19)
      at Test.run (node:internal/test_runner/test:835:12)
      at async Suite.processPendingSubtests (node:internal/test_runner/test:526:7) {
    generatedMessage: false,
    code: 'ERR_ASSERTION',
    actual: undefined,
    expected: undefined,
    operator: 'fail'
  }
}
			</failure>
		</testcase>
		<testsuite name="größe" time="0.000732" disabled="0" errors="0" tests="1" failures="1" skipped="0" hostname="host">
			<testcase name="adds" time="0.000639" classname="test" failure="[31mred[0m">
				<failure type="testCodeFailure" message="[31mred[0m">
Error [ERR_TEST_FAILURE]: [31mred[0m
    at new Promise (&lt;anonymous>)
    at Array.map (&lt;anonymous>) {
  code: 'ERR_TEST_FAILURE',
  failureType: 'testCodeFailure',
  cause: Error: [31mred[0m
      at TestContext.&lt;anonymous> (file:///worktree/cart.test.mjs:8:54)
      at Test.runInAsyncScope (node:async_hooks:206:9)
      at Test.run (node:internal/test_runner/test:796:25)
      at Test.start (node:internal/test_runner/test:702:17)
      at node:internal/test_runner/test:1133:71
      at node:internal/per_context/primordials:482:82
      at new Promise (&lt;anonymous>)
      at new SafePromise (node:internal/per_context/primordials:450:29)
      at node:internal/per_context/primordials:482:9
      at Array.map (&lt;anonymous>)
}
				</failure>
			</testcase>
		</testsuite>
	</testsuite>
	<testcase name="alone" time="0.000064" classname="test"/>
	<!-- tests 7 -->
	<!-- suites 2 -->
	<!-- pass 2 -->
	<!-- fail 3 -->
	<!-- cancelled 0 -->
	<!-- skipped 1 -->
	<!-- todo 1 -->
	<!-- duration_ms 125.987497 -->
</testsuites>
