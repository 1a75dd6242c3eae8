import { shellQuote } from '../system/fs/paths.js'
import { HARMLESS, WRITES_FILE } from './harmless.js'
import { FIND_CONFIGURED_HOOKS, FIND_HOOK_FOLDER, HOOKS } from './hooks.js'
import { GLOBAL_OPTIONS_WITH_VALUE } from './invocation.js'

/* Writes the shell code that decides whether a git command needs the guard at all. */

/** Needs `$guard_command`, and the number of git's own options in `$guard_globals`. The hooks of Git LFS do not count. */
function hookFunction(realGit: string): string {
  const asking = (args: string[]): string => `${shellQuote(realGit)} "$@" ${args.map(shellQuote).join(' ')}`
  return `has_hooks() {
  case $guard_command in
${[...HOOKS].map(([command, names]) => `    ${command}) guard_hooks='${names.join(' ')}' ;;`).join('\n')}
    *) return 1 ;;
  esac
  for guard_word do
    shift
    [ $((guard_globals -= 1)) -ge 0 ] && set -- "$@" "$guard_word"
  done
  ${asking(FIND_CONFIGURED_HOOKS)} >/dev/null 2>&1 && return 0
  guard_folder=$(${asking(FIND_HOOK_FOLDER)} 2>/dev/null) || return 1
  for guard_hook in $guard_hooks; do
    [ -x "$guard_folder/$guard_hook" ] || continue
    while read -r guard_word || [ -n "$guard_word" ]; do
      case $guard_word in '#!/bin/sh'|'command -v git-lfs '*|"git lfs $guard_hook \\"\\$@\\"") ;; *) return 0 ;; esac
    done <"$guard_folder/$guard_hook"
  done
  return 1
}`
}

/**
 * Defines `needs_guard`, which decides in the shell, so that most commands never wait for Node. It leaves the
 * command's name in `$guard_command`. A plainer name might be one of the user's variables, which git must get whole.
 */
export function triageFunctions(realGit: string): string {
  const cases = [...HARMLESS].flatMap(([command, { only, unless }]) => {
    const steps = [
      only && `case \${1-}:$# in ${only.join('|')}) ;; *) return 0 ;; esac`,
      unless && `for guard_word do case $guard_word in ${unless.join('|')}) return 0 ;; esac; done`,
    ].filter(Boolean)
    return steps.length > 0 ? `    ${command}) ${steps.join('; ')} ;;` : []
  })
  const always = [...HARMLESS].filter(([, { only, unless }]) => !only && !unless).map(([command]) => command)
  return `commits_more_than_index() {
  while [ $# -gt 0 ]; do
    case $1 in
      --|--all|--only|--inc*|--pat*|--int*) return 0 ;;
      --message|--file|--author|--date|--trailer|--fixup|--squash) [ $# -gt 1 ] && shift ;;
      --*|-[mFCct]?*) ;;
      -*[aiop]*) return 0 ;;
      -*[mFCct]) [ $# -gt 1 ] && shift ;;
      -*) ;;
      *) return 0 ;;
    esac
    shift
  done
  return 1
}
may_destroy() {
  guard_command= guard_globals=$#
  while [ $# -gt 0 ]; do
    case $1 in
      ${GLOBAL_OPTIONS_WITH_VALUE.join('|')}) [ $# -gt 1 ] && shift ;;
      -*) ;;
      *) break ;;
    esac
    shift
  done
  [ $# -gt 0 ] || return 1
  guard_globals=$((guard_globals - $#)) guard_command=$1; shift
  case $guard_command in
    ${always.join('|')}) ;;
${cases.join('\n')}
    commit) commits_more_than_index "$@"; return ;;
    *) return 0 ;;
  esac
  for guard_word do case $guard_word in ${WRITES_FILE.join('|')}) return 0 ;; esac; done
  return 1
}
${hookFunction(realGit)}
needs_guard() { may_destroy "$@" || has_hooks "$@"; }`
}
