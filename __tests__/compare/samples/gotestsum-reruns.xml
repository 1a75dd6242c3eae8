<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="9" failures="5" errors="0" time="1.084587">
	<testsuite tests="9" failures="5" time="0.002000" name="shop" timestamp="2026-12-25T10:04:02Z">
		<properties>
			<property name="go.version" value="go1.19.8 linux/amd64"></property>
		</properties>
		<testcase classname="shop" name="TestRounds/größe" time="0.000000">
			<failure message="Failed" type="">=== RUN   TestRounds/größe&#xA;    cart_test.go:6: got 2, want 3&#xA;    --- FAIL: TestRounds/größe (0.00s)&#xA;</failure>
		</testcase>
		<testcase classname="shop" name="TestRounds" time="0.000000">
			<failure message="Failed" type="">=== RUN   TestRounds&#xA;--- FAIL: TestRounds (0.00s)&#xA;</failure>
		</testcase>
		<testcase classname="shop" name="TestFlaky" time="0.000000">
			<failure message="Failed" type="">=== RUN   TestFlaky&#xA;    cart_test.go:10: first run&#xA;--- FAIL: TestFlaky (0.00s)&#xA;</failure>
		</testcase>
		<testcase classname="shop" name="TestRounds/größe" time="0.000000">
			<failure message="Failed" type="">=== RUN   TestRounds/größe&#xA;    cart_test.go:6: got 2, want 3&#xA;    --- FAIL: TestRounds/größe (0.00s)&#xA;</failure>
		</testcase>
		<testcase classname="shop" name="TestRounds" time="0.000000">
			<failure message="Failed" type="">=== RUN   TestRounds&#xA;--- FAIL: TestRounds (0.00s)&#xA;</failure>
		</testcase>
		<testcase classname="shop" name="TestShips" time="0.000000">
			<skipped message="=== RUN   TestShips&#xA;    cart_test.go:8: later&#xA;--- SKIP: TestShips (0.00s)&#xA;"></skipped>
		</testcase>
		<testcase classname="shop" name="TestAdds" time="0.000000"></testcase>
		<testcase classname="shop" name="TestRounds/down" time="0.000000"></testcase>
		<testcase classname="shop" name="TestFlaky" time="0.000000"></testcase>
	</testsuite>
</testsuites>