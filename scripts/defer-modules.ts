import ts from 'typescript'

/*
 * Node parses a whole file before it runs any of it, and nine tenths of the action's bundle is the
 * artifact client, which most runs never use. This rewrites ncc's output so that each dependency's
 * module stays in the file, unminified, as a comment that is compiled when it is first required.
 */

const SMALLEST_DEFERRED = 2000

const RUNTIME = String.raw`
function __deferred(holder) {
  return function (...args) {
    const text = holder.toString()
    const source = text.slice(text.indexOf('/*') + 2, text.lastIndexOf('*/'))
      .replace(/~u([0-9a-f]{4})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)))
    const { compileFunction } = __WEBPACK_EXTERNAL_createRequire(import.meta.url)('node:vm')
    const make = compileFunction('"use strict"; return ' + source, ['__WEBPACK_EXTERNAL_createRequire', '__importMeta'])
    return make(__WEBPACK_EXTERNAL_createRequire, import.meta).apply(this, args)
  }
}
function __onFirstUse(load) {
  return new Proxy({}, { get: (_, name) => load()[name] })
}
`

const hex = (character: string): string => character.charCodeAt(0).toString(16).padStart(4, '0')

function asComment(source: string): string {
  if (/\bimport\(\s*['"]/.test(source.replace(/\/\*[^]*?\*\//g, ''))) return source
  const inert = source
    .replaceAll('import.meta', '__importMeta')
    .replace(/~(?=u)|(?<=\*)\/|[^\x00-\x7f]/g, (character) => `~u${hex(character)}`)
  return `__deferred(() => {/*${inert}*/})`
}

function moduleFunctions(code: string): ts.Expression[] {
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest, true)
  const declarations = file.statements.flatMap((statement) =>
    ts.isVariableStatement(statement) ? [...statement.declarationList.declarations] : [],
  )
  const table = declarations.find(({ name }) => name.getText() === '__webpack_modules__')?.initializer
  if (!table || !ts.isParenthesizedExpression(table) || !ts.isObjectLiteralExpression(table.expression)) {
    throw new Error("ncc's output has no module table where one was expected")
  }
  return table.expression.properties.filter(ts.isPropertyAssignment).map((property) => property.initializer)
}

/** `@actions/core` loads an HTTP client, and with it undici, for an OIDC feature that we never call. */
function withLazyHttpClient(source: string): string {
  if (!source.includes('CONCATENATED MODULE: ./node_modules/@actions/core/lib/oidc-utils.js')) return source
  const lazy = source.replace(
    /(@actions\/http-client\/lib\/index\.js.*\nvar \w+ = )(__nccwpck_require__\(\d+\))/,
    '$1__onFirstUse(() => $2)',
  )
  if (lazy === source) throw new Error('@actions/core no longer imports its HTTP client as expected')
  return lazy
}

export function deferModules(code: string): string {
  const parts: string[] = []
  let done = 0
  for (const node of moduleFunctions(code)) {
    const source = node.getText()
    const lazy = withLazyHttpClient(source)
    const staysPlain =
      lazy !== source || source.length < SMALLEST_DEFERRED || source.includes('MODULE: ./src/')
    parts.push(code.slice(done, node.getStart()), staysPlain ? lazy : asComment(source))
    done = node.getEnd()
  }
  // One character outside ASCII would make Node decode the whole file the slow way.
  return [...parts, code.slice(done), RUNTIME]
    .join('')
    .replace(/[^\x00-\x7f]/g, (character) => `\\u${hex(character)}`)
}
