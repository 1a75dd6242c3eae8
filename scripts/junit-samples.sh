#!/usr/bin/env bash
# Rewrites the JUnit files in __tests__/compare/samples by running real test runners on tiny projects.
# Usage: scripts/junit-samples.sh [jest node pytest surefire gotestsum nextest]
# It needs pytest with pytest-rerunfailures, Debian's Maven packages with libsurefire-java and junit4, gotestsum and
# cargo-nextest. Each project seems to have run in /worktree, on a host called "host".
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
samples=$project/__tests__/compare/samples

keep() {
  sed -E -e "s#$PWD#/worktree#g; s#$project#/project#g; s#$HOME/#/home/user/#g; s#hostname=\"[^\"]*\"#hostname=\"host\"#g" \
    -e '/<property name="(java|sun|user|os|env|jdk|maven|surefire|local|lib|class|base)/d' "$1" >"$samples/$2"
}

run_jest() {
  echo '{}' >package.json
  cat >cart.test.js <<'END'
describe('cart', () => {
  test('adds', () => {})
  test('rounds <half> & "up"', () => expect(2.5).toBe(3))
  test.skip('ships', () => {})
  test.todo('refunds')
  describe('größe', () => test('throws', () => JSON.parse('{')))
  test('twice', () => expect(1).toBe(2))
  test('twice', () => {})
  test(`reads ${__dirname}/prices.json`, () => {})
})
END
  cat >flaky.test.js <<'END'
jest.retryTimes(1)
let runs = 0
test('flaky', () => expect(++runs).toBe(2))
END
  echo "require('./gone')" >broken.test.js
  JEST_JUNIT_REPORT_TEST_SUITE_ERRORS=true node "$project/node_modules/jest/bin/jest.js" --runInBand \
    --reporters="$project/node_modules/jest-junit" || true
  keep junit.xml jest.xml
}

run_node() {
  cat >cart.test.mjs <<'END'
import assert from 'node:assert'
import { describe, test } from 'node:test'
describe('cart', () => {
  test('adds', () => {})
  test('rounds <half> & "up"', () => assert.strictEqual(2.5, 3))
  test('ships', { skip: true }, () => {})
  test('refunds', { todo: true }, () => assert.fail('not yet'))
  describe('größe', () => test('adds', () => { throw new Error('\x1b[31mred\x1b[0m') }))
})
test('alone', () => {})
END
  echo "import './gone.mjs'" >broken.test.mjs
  node --test --test-reporter=junit --test-reporter-destination=junit.xml || true
  keep junit.xml node.xml
}

run_pytest() {
  cat >test_cart.py <<'END'
import os, pytest
runs = []
@pytest.fixture
def database(): raise RuntimeError("no database")
@pytest.fixture
def untidy():
    yield
    raise RuntimeError("cannot tidy up")
class TestCart:
    def test_adds(self): pass
    def test_rounds(self): assert round(2.5) == 3, "größe"
    @pytest.mark.skip(reason="later")
    def test_ships(self): pass
    @pytest.mark.xfail
    def test_refunds(self): assert False
def test_saves(database): pass
def test_both(untidy): assert 1 == 2
@pytest.mark.parametrize("file", [os.path.abspath("prices.json")])
def test_reads(file): pass
@pytest.mark.flaky(reruns=1)
def test_flaky():
    runs.append(1)
    assert len(runs) == 2
@pytest.mark.flaky(reruns=1)
def test_hopeless(): assert False
END
  echo 'import gone' >test_broken.py
  ${PYTHON:-python3} -m pytest --continue-on-collection-errors --junitxml=junit.xml || true
  keep junit.xml pytest.xml
}

run_surefire() {
  mkdir -p src/test/java/shop
  cat >pom.xml <<'END'
<project><modelVersion>4.0.0</modelVersion><groupId>shop</groupId><artifactId>shop</artifactId><version>1</version>
<properties><maven.compiler.source>8</maven.compiler.source><maven.compiler.target>8</maven.compiler.target>
<project.build.sourceEncoding>UTF-8</project.build.sourceEncoding></properties>
<dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.x</version></dependency></dependencies>
</project>
END
  cat >src/test/java/shop/CartTest.java <<'END'
package shop;
import org.junit.*;
public class CartTest {
  static int runs;
  @Test public void adds() { System.out.println("<testcase name=\"printed\"/>"); }
  @Test public void rounds() { Assert.assertEquals("größe", 3, 2); }
  @Test public void saves() { throw new IllegalStateException("no database"); }
  @Ignore @Test public void ships() {}
  @Test public void flaky() { Assert.assertEquals(2, ++runs); }
}
END
  cp -RL /usr/share/maven-repo repository 2>/dev/null || true
  mvn -q --offline -Dmaven.repo.local="$PWD/repository" -Dsurefire.rerunFailingTestsCount=1 test || true
  keep target/surefire-reports/TEST-shop.CartTest.xml surefire.xml
}

run_gotestsum() {
  echo 'module shop' >go.mod
  cat >cart_test.go <<'END'
package shop
import ("os"; "testing")
func TestAdds(t *testing.T) {}
func TestRounds(t *testing.T) {
  t.Run("down", func(t *testing.T) {})
  t.Run("größe", func(t *testing.T) { t.Errorf("got 2, want 3") })
}
func TestShips(t *testing.T) { t.Skip("later") }
func TestFlaky(t *testing.T) {
  if _, err := os.Stat("ran"); err != nil { os.WriteFile("ran", nil, 0o644); t.Fatal("first run") }
}
END
  gotestsum --junitfile reruns.xml --rerun-fails=1 --packages . || true
  keep reruns.xml gotestsum-reruns.xml
  mkdir broken
  printf 'package broken\nimport ("os"; "testing")\nfunc TestMain(m *testing.M) { os.Exit(3) }\n' >broken/broken_test.go
  gotestsum --junitfile junit.xml ./... || true
  keep junit.xml gotestsum.xml
}

run_nextest() {
  mkdir src .config
  printf '[package]\nname = "shop"\nversion = "1.0.0"\nedition = "2021"\n' >Cargo.toml
  printf '[profile.default]\nretries = 1\nfail-fast = false\n[profile.default.junit]\npath = "junit.xml"\n' >.config/nextest.toml
  cat >src/lib.rs <<'END'
#[cfg(test)]
mod cart {
    #[test] fn adds() {}
    #[test] fn rounds() { assert_eq!(2, 3, "größe") }
    #[test] fn aborts() { std::process::abort() }
    #[test] #[ignore] fn ships() {}
    #[test] fn flaky() { assert_eq!(std::env::var("NEXTEST_ATTEMPT").unwrap(), "2") }
}
END
  RUST_BACKTRACE=0 cargo nextest run --offline || true
  keep target/nextest/default/junit.xml nextest.xml
}

[ $# -gt 0 ] || set -- jest node pytest surefire gotestsum nextest
mkdir -p "$samples"
for tool in "$@"; do
  folder=$(mktemp -d)
  (cd "$folder" && "run_$tool")
  rm -rf "$folder"
done
