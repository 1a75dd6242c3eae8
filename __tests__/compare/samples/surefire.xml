<?xml version="1.0" encoding="UTF-8"?>
<testsuite xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="https://maven.apache.org/surefire/maven-surefire-plugin/xsd/surefire-test-report.xsd" name="shop.CartTest" time="0.027" tests="8" errors="2" skipped="1" failures="3">
  <properties>
    <property name="file.separator" value="/"/>
    <property name="line.separator" value="&#10;"/>
    <property name="path.separator" value=":"/>
    <property name="file.encoding" value="UTF-8"/>
    <property name="native.encoding" value="UTF-8"/>
  </properties>
  <testcase name="rounds" classname="shop.CartTest" time="0.004">
    <failure message="größe expected:&lt;3&gt; but was:&lt;2&gt;" type="java.lang.AssertionError"><![CDATA[java.lang.AssertionError: größe expected:<3> but was:<2>
	at shop.CartTest.rounds(CartTest.java:6)
]]></failure>
    <rerunFailure message="größe expected:&lt;3&gt; but was:&lt;2&gt;" type="java.lang.AssertionError">
      <stackTrace><![CDATA[java.lang.AssertionError: größe expected:<3> but was:<2>
	at shop.CartTest.rounds(CartTest.java:6)
]]></stackTrace>
    </rerunFailure>
  </testcase>
  <testcase name="adds" classname="shop.CartTest" time="0"/>
  <testcase name="flaky" classname="shop.CartTest" time="0">
    <flakyFailure message="expected:&lt;2&gt; but was:&lt;1&gt;" type="java.lang.AssertionError">
      <stackTrace><![CDATA[java.lang.AssertionError: expected:<2> but was:<1>
	at shop.CartTest.flaky(CartTest.java:9)
]]></stackTrace>
    </flakyFailure>
  </testcase>
  <testcase name="saves" classname="shop.CartTest" time="0.006">
    <error message="no database" type="java.lang.IllegalStateException">java.lang.IllegalStateException: no database
	at shop.CartTest.saves(CartTest.java:7)
</error>
    <rerunError message="no database" type="java.lang.IllegalStateException">
      <stackTrace>java.lang.IllegalStateException: no database
	at shop.CartTest.saves(CartTest.java:7)
</stackTrace>
    </rerunError>
  </testcase>
  <testcase name="ships" classname="shop.CartTest" time="0">
    <skipped/>
  </testcase>
</testsuite>