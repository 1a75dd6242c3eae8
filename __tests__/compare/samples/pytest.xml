<?xml version="1.0" encoding="utf-8"?><testsuites><testsuite name="pytest" errors="3" failures="3" skipped="2" tests="10" time="0.026" timestamp="2026-12-25T10:03:50.707683" hostname="host"><testcase classname="" name="test_broken" time="0.000"><error message="collection failure">ImportError while importing test module '/worktree/test_broken.py'.
Hint: make sure your test modules/packages have valid Python names.
Traceback:
/usr/lib/python3.11/importlib/__init__.py:126: in import_module
    return _bootstrap._gcd_import(name[level:], package, level)
test_broken.py:1: in &lt;module&gt;
    import gone
E   ModuleNotFoundError: No module named 'gone'</error></testcase><testcase classname="test_cart.TestCart" name="test_adds" time="0.000" /><testcase classname="test_cart.TestCart" name="test_rounds" time="0.000"><failure message="AssertionError: größe&#10;assert 2 == 3&#10; +  where 2 = round(2.5)">self = &lt;test_cart.TestCart object at 0x7f9831cd4c50&gt;

&gt;   def test_rounds(self): assert round(2.5) == 3, "größe"
E   AssertionError: größe
E   assert 2 == 3
E    +  where 2 = round(2.5)

test_cart.py:11: AssertionError</failure></testcase><testcase classname="test_cart.TestCart" name="test_ships" time="0.000"><skipped type="pytest.skip" message="later">/worktree/test_cart.py:12: later</skipped></testcase><testcase classname="test_cart.TestCart" name="test_refunds" time="0.000"><skipped type="pytest.xfail" message="" /></testcase><testcase classname="test_cart" name="test_saves" time="0.000"><error message="failed on setup with &quot;RuntimeError: no database&quot;">@pytest.fixture
&gt;   def database(): raise RuntimeError("no database")
E   RuntimeError: no database

test_cart.py:4: RuntimeError</error></testcase><testcase classname="test_cart" name="test_both" time="0.000"><failure message="assert 1 == 2">untidy = None

&gt;   def test_both(untidy): assert 1 == 2
E   assert 1 == 2

test_cart.py:17: AssertionError</failure></testcase><testcase classname="test_cart" name="test_both" time="0.000"><error message="failed on teardown with &quot;RuntimeError: cannot tidy up&quot;">@pytest.fixture
    def untidy():
        yield
&gt;       raise RuntimeError("cannot tidy up")
E       RuntimeError: cannot tidy up

test_cart.py:8: RuntimeError</error></testcase><testcase classname="test_cart" name="test_reads[/worktree/prices.json]" time="0.000" /><testcase classname="test_cart" name="test_flaky" time="0.000" /><testcase classname="test_cart" name="test_hopeless" time="0.000"><failure message="assert False">@pytest.mark.flaky(reruns=1)
&gt;   def test_hopeless(): assert False
E   assert False

test_cart.py:25: AssertionError</failure></testcase></testsuite></testsuites>