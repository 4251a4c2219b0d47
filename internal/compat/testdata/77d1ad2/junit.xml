<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="plextest" tests="10" failures="3" errors="2" time="2.462">
  <testsuite name="example.test/shop/cart" tests="5" failures="2" errors="0" time="0.026" skipped="1" timestamp="2026-12-20T07:18:23">
    <properties>
      <property name="tier" value="unit"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="example.test/shop/cart" name="TestAdd" time="0.000"></testcase>
    <testcase classname="example.test/shop/cart" name="TestPrinter" time="0.000">
      <skipped message="no printer"></skipped>
    </testcase>
    <testcase classname="example.test/shop/cart" name="TestTotal" time="0.000">
      <failure message="failed" type="failure">at cart/cart_test.go:10&#xA;rerun: plextest unit ./cart -- -run &#39;^TestTotal$&#39;</failure>
      <rerunFailure message="failed" type="failure">
        <stackTrace></stackTrace>
      </rerunFailure>
    </testcase>
    <testcase classname="example.test/shop/cart" name="TestTotal/with_tax" time="0.000">
      <failure message="total is &lt;12&gt;, want 13" type="failure">    cart_test.go:11: total is &lt;12&gt;, want 13&#xA;at cart/cart_test.go:11&#xA;rerun: plextest unit ./cart -- -run &#39;^TestTotal$&#39;</failure>
      <rerunFailure message="total is &lt;12&gt;, want 13" type="failure">
        <stackTrace>    cart_test.go:11: total is &lt;12&gt;, want 13&#xA;</stackTrace>
      </rerunFailure>
    </testcase>
    <testcase classname="example.test/shop/cart" name="TestLock" time="0.000">
      <flakyFailure message="still held" type="failure">
        <stackTrace>    cart_test.go:18: still held&#xA;</stackTrace>
      </flakyFailure>
    </testcase>
  </testsuite>
  <testsuite name="example.test/shop/draft" tests="2" failures="0" errors="2" time="0.000" skipped="0" timestamp="2026-12-20T07:18:23">
    <properties>
      <property name="tier" value="unit"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="example.test/shop/draft" name="[build]" time="0.000">
      <error message="the build failed" type="build"># example.test/shop/draft [example.test/shop/draft.test]&#xA;draft/draft.go:3:9: undefined: missing&#xA;at draft/draft.go:3&#xA;rerun: plextest unit ./draft</error>
    </testcase>
    <testcase classname="example.test/shop/draft" name="TestDraft" time="0.000">
      <error message="not run: the build failed" type="not_run"></error>
    </testcase>
  </testsuite>
  <testsuite name="scripts" tests="3" failures="1" errors="0" time="0.072" skipped="0" timestamp="2026-12-20T07:18:24">
    <properties>
      <property name="tier" value="script"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="scripts" name="help_test.sh" time="0.010"></testcase>
    <testcase classname="scripts" name="pay_test.sh" time="0.008">
      <failure message="exit status 1" type="failure">at scripts/pay_test.sh:1&#xA;rerun: plextest script scripts/pay_test.sh</failure>
      <rerunFailure message="exit status 1" type="failure">
        <stackTrace></stackTrace>
      </rerunFailure>
    </testcase>
    <testcase classname="scripts" name="version_test.sh" time="0.016"></testcase>
  </testsuite>
</testsuites>
