/** What a table shows under "Ref". Undefined for a commit's id, which has its own column. */
export function nameOfRef(ref: string | null | undefined, commit?: string | null): string | undefined {
  const name = ref?.replace(/^refs\/(heads\/|tags\/)?/, '')
  if (!name || /^[0-9a-f]{40,64}$/i.test(name)) return undefined
  if (name.length >= 7 && commit?.startsWith(name.toLowerCase())) return undefined
  // As in `<id>^1`.
  return name.replace(/^([0-9a-f]{7})[0-9a-f]{33,57}(?=[\^~])/i, '$1')
}
