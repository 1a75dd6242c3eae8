import type { Files } from '../../__tests__/support/index.js'

/* A generated C program that takes real time to compile, holds its path, and prints what it was built from. */

const FUNCTIONS_PER_FILE = 40

const MAKEFILE = `OBJECTS := $(patsubst src/%.c,build/%.o,$(wildcard src/*.c))
all: build/checked
build/checked: build/app verdict
\tgrep good verdict > $@
build/app: $(OBJECTS)
\tgcc -o $@ $^
build/%.o: src/%.c
\t@mkdir -p build
\tgcc -O2 -g -MMD -DROOT='"$(CURDIR)"' -c -o $@ $<
-include $(OBJECTS:.o=.d)
`

export const BUILD = 'make -s -j"$(getconf _NPROCESSORS_ONLN)"'

export function sourceFile(unit: number, value: number): Files {
  const functions = Array.from(
    { length: FUNCTIONS_PER_FILE },
    (_, n) => `unsigned mix_${unit}_${n}(unsigned *data, unsigned count) {
  unsigned hash = ${n};
  for (unsigned i = 0; i < count; i++)
    for (unsigned j = i; j < count; j += ${n + 1})
      hash = data[j] % 3 ? hash * ${2 * n + 31} + data[i] : (hash >> ${n % 7}) ^ data[j] / ${n + 3};
  return hash;
}
`,
  )
  return { [`src/unit${unit}.c`]: `${functions.join('')}int value_${unit}(void) { return ${value}; }\n` }
}

/** It prints the sum of its units' values, and the file `label` from the folder that it was built in. */
export function project(units: number): Files {
  const all = Array.from({ length: units }, (_, unit) => unit)
  const main = `#include <stdio.h>
${all.map((unit) => `int value_${unit}(void);`).join('\n')}
int main(void) {
  char label[99] = "";
  FILE *file = fopen(ROOT "/label", "r");
  if (file) fgets(label, sizeof label, file);
  printf("%d %s", ${all.map((unit) => `value_${unit}()`).join(' + ')}, label);
}
`
  return {
    ...Object.fromEntries(all.flatMap((unit) => Object.entries(sourceFile(unit, 0)))),
    'src/main.c': main,
    Makefile: MAKEFILE,
    verdict: 'good\n',
    label: 'start',
    '.gitignore': 'build/\n',
  }
}
