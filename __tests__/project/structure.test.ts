import { expect, test } from '@jest/globals'
import path from 'node:path'
import { filesBelow, projectRoot, read } from '../fixtures.js'

test('no source file imports itself, however far round', () => {
  const importsOf = (file) =>
    [...read(file).matchAll(/from '(\.[^']*)\.js'/g)].map(([, to]) => path.resolve(file, '..', `${to}.ts`))
  const [done, circles] = [new Set(), []]
  const visit = (file, trail) => {
    if (trail.includes(file))
      circles.push(trail.slice(trail.indexOf(file)).map((each) => path.relative(projectRoot, each)))
    else if (!done.has(file)) {
      for (const next of importsOf(file)) visit(next, [...trail, file])
      done.add(file)
    }
  }
  for (const file of filesBelow(path.join(projectRoot, 'src'))) visit(file, [])
  expect(done.size).toBeGreaterThan(100)
  expect(circles).toEqual([])
})
