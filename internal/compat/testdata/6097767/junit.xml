<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="plextest" tests="11" failures="5" errors="0" time="10.818">
  <testsuite name="example.test/shop/cart" tests="4" failures="2" errors="0" time="0.058" skipped="1" timestamp="2026-12-24T22:36:19">
    <properties>
      <property name="tier" value="unit"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="example.test/shop/cart" name="TestAdd" time="0.000" file="cart/cart_test.go" line="5">
      <properties>
        <property name="owner" value="till team"></property>
      </properties>
    </testcase>
    <testcase classname="example.test/shop/cart" name="TestTotal" time="0.000" file="cart/cart_test.go" line="7">
      <failure message="failed" type="failure">at cart/cart_test.go:7&#xA;rerun: plextest unit ./cart -- -run &#39;^TestTotal$&#39;</failure>
    </testcase>
    <testcase classname="example.test/shop/cart" name="TestTotal/two" time="0.000" file="cart/cart_test.go" line="8">
      <failure message="got 3, want 4" type="failure">    cart_test.go:8: got 3, want 4&#xA;at cart/cart_test.go:8&#xA;rerun: plextest unit ./cart -- -run &#39;^TestTotal$&#39;</failure>
    </testcase>
    <testcase classname="example.test/shop/cart" name="TestOnSundays" time="0.000" file="cart/cart_test.go" line="11">
      <skipped message="closed today"></skipped>
    </testcase>
  </testsuite>
  <testsuite name="example.test/shop/hook" tests="1" failures="0" errors="0" time="0.088" skipped="0" timestamp="2026-12-24T22:36:19">
    <properties>
      <property name="tier" value="unit"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="example.test/shop/hook" name="TestWord" time="0.040" file="hook/hook_test.go" line="8"></testcase>
  </testsuite>
  <testsuite name="example.test/shop/specs" tests="3" failures="2" errors="0" time="0.421" skipped="0" timestamp="2026-12-24T22:36:23">
    <properties>
      <property name="tier" value="unit"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="example.test/shop/specs" name="TestShop" time="0.000" file="specs/specs_test.go" line="13">
      <failure message="the bell is stuck" type="failure">the bell is stuck&#xA;at specs/specs_test.go:13&#xA;rerun: plextest unit ./specs -- -run &#39;^TestShop$&#39; -args &#39;-ginkgo.focus=^Shop till rings$&#39;</failure>
    </testcase>
    <testcase classname="example.test/shop/specs" name="TestShop/till opens" time="0.000" file="specs/specs_test.go" line="12"></testcase>
    <testcase classname="example.test/shop/specs" name="TestShop/till rings" time="0.000" file="specs/specs_test.go" line="13">
      <failure message="the bell is stuck" type="failure">the bell is stuck&#xA;  /tmp/shop/specs/specs_test.go:13&#xA;[printed by the suite:]&#xA;Running Suite: Shop - /tmp/shop/specs&#xA;=====================================&#xA;Random Seed: 1798151783&#xA;&#xA;Will run 2 of 2 specs&#xA;•&#xA;------------------------------&#xA;• [FAILED] [0.000 seconds]&#xA;till&#xA;/tmp/shop/specs/specs_test.go:11&#xA;  [It] rings&#xA;  /tmp/shop/specs/specs_test.go:13&#xA;&#xA;  the bell is stuck&#xA;  In [It] at: /tmp/shop/specs/specs_test.go:13&#xA;------------------------------&#xA;&#xA;&#xA;Summarizing 1 Failure:&#xA;  [FAIL] till [It] rings&#xA;  /tmp/shop/specs/specs_test.go:13&#xA;&#xA;Ran 2 of 2 Specs in 0.000 seconds&#xA;FAIL! -- 1 Passed | 1 Failed | 0 Pending | 0 Skipped&#xA;at specs/specs_test.go:13&#xA;rerun: plextest unit ./specs -- -run &#39;^TestShop$&#39; -args &#39;-ginkgo.focus=^Shop till rings$&#39;</failure>
    </testcase>
  </testsuite>
  <testsuite name="scripts" tests="3" failures="1" errors="0" time="0.384" skipped="0" timestamp="2026-12-24T22:36:24">
    <properties>
      <property name="tier" value="script"></property>
      <property name="cached" value="false"></property>
    </properties>
    <testcase classname="scripts" name="help_test.sh" time="0.019" file="scripts/help_test.sh"></testcase>
    <testcase classname="scripts" name="pay_test.sh" time="0.008" file="scripts/pay_test.sh" line="1">
      <failure message="exit status 1" type="failure">exit status 1&#xA;at scripts/pay_test.sh:1&#xA;rerun: plextest script scripts/pay_test.sh</failure>
    </testcase>
    <testcase classname="scripts" name="version_test.sh" time="0.347" file="scripts/version_test.sh"></testcase>
  </testsuite>
</testsuites>
