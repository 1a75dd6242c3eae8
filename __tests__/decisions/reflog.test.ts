import { expect, test } from '@jest/globals'
import { commitsInReflog, parseReflogLine } from '../../src/git/reflog.js'

const [zero, a, b] = ['0', 'a', 'b'].map((digit) => digit.repeat(40))
const by = 'A <a@example.com> 17 +0100'

test.each([
  [`${a} ${b} ${by}\tcommit: x > 5 +0000\ty`, { time: 17, message: 'commit: x > 5 +0000\ty' }],
  [`${a} ${b} ${by}`, { time: 17, message: '' }],
  [`${a} ${b} A <a@exa`, undefined],
])('the reflog line %j has the stamp %j', (line, stamp) => {
  expect(parseReflogLine(line)).toEqual({ oldOid: a, oid: b, stamp })
})

test('lines that are cut within their ids, and the id of nothing, name no commit', () => {
  expect(commitsInReflog([`${zero} ${a} ${by}`, `${a} ${b.slice(1)}`, `${a} ${b}bb`, ''].join('\n'))).toEqual(
    [a],
  )
})
