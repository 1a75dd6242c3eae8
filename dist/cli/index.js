import { createRequire as __WEBPACK_EXTERNAL_createRequire } from "module";
/******/ var __webpack_modules__ = ({

/***/ 117:
/***/ ((__unused_webpack_module, exports, __nccwpck_require__) => {


function __export(m) {
    for (var p in m) if (!exports.hasOwnProperty(p)) exports[p] = m[p];
}
Object.defineProperty(exports, "__esModule", ({ value: true }));
__export(__nccwpck_require__(972));
//# sourceMappingURL=index.js.map

/***/ }),

/***/ 972:
/***/ (function(__unused_webpack_module, exports, __nccwpck_require__) {


var __importDefault = (this && this.__importDefault) || function (mod) {
    return (mod && mod.__esModule) ? mod : { "default": mod };
};
Object.defineProperty(exports, "__esModule", ({ value: true }));
const fs_1 = __nccwpck_require__(896);
const debug_1 = __importDefault(__nccwpck_require__(830));
const log = debug_1.default('@kwsites/file-exists');
function check(path, isFile, isDirectory) {
    log(`checking %s`, path);
    try {
        const stat = fs_1.statSync(path);
        if (stat.isFile() && isFile) {
            log(`[OK] path represents a file`);
            return true;
        }
        if (stat.isDirectory() && isDirectory) {
            log(`[OK] path represents a directory`);
            return true;
        }
        log(`[FAIL] path represents something other than a file or directory`);
        return false;
    }
    catch (e) {
        if (e.code === 'ENOENT') {
            log(`[FAIL] path is not accessible: %o`, e);
            return false;
        }
        log(`[FATAL] %o`, e);
        throw e;
    }
}
/**
 * Synchronous validation of a path existing either as a file or as a directory.
 *
 * @param {string} path The path to check
 * @param {number} type One or both of the exported numeric constants
 */
function exists(path, type = exports.READABLE) {
    return check(path, (type & exports.FILE) > 0, (type & exports.FOLDER) > 0);
}
exports.exists = exists;
/**
 * Constant representing a file
 */
exports.FILE = 1;
/**
 * Constant representing a folder
 */
exports.FOLDER = 2;
/**
 * Constant representing either a file or a folder
 */
exports.READABLE = exports.FILE + exports.FOLDER;
//# sourceMappingURL=index.js.map

/***/ }),

/***/ 997:
/***/ ((__unused_webpack_module, exports) => {

var __webpack_unused_export__;

__webpack_unused_export__ = ({ value: true });
exports.ud = exports.yX = void 0;
/**
 * Creates a new `DeferredPromise`
 *
 * ```typescript
 import {deferred} from '@kwsites/promise-deferred`;
 ```
 */
function deferred() {
    let done;
    let fail;
    let status = 'pending';
    const promise = new Promise((_done, _fail) => {
        done = _done;
        fail = _fail;
    });
    return {
        promise,
        done(result) {
            if (status === 'pending') {
                status = 'resolved';
                done(result);
            }
        },
        fail(error) {
            if (status === 'pending') {
                status = 'rejected';
                fail(error);
            }
        },
        get fulfilled() {
            return status !== 'pending';
        },
        get status() {
            return status;
        },
    };
}
exports.yX = deferred;
/**
 * Alias of the exported `deferred` function, to help consumers wanting to use `deferred` as the
 * local variable name rather than the factory import name, without needing to rename on import.
 *
 * ```typescript
 import {createDeferred} from '@kwsites/promise-deferred`;
 ```
 */
exports.ud = deferred;
/**
 * Default export allows use as:
 *
 * ```typescript
 import deferred from '@kwsites/promise-deferred`;
 ```
 */
__webpack_unused_export__ = deferred;
//# sourceMappingURL=index.js.map

/***/ }),

/***/ 110:
/***/ __deferred(() => {/*((module, exports, __nccwpck_require__) => {

/* eslint-env browser *~u002f

/**
 * This is the web browser implementation of `debug()`.
 *~u002f

exports.formatArgs = formatArgs;
exports.save = save;
exports.load = load;
exports.useColors = useColors;
exports.storage = localstorage();
exports.destroy = (() => {
	let warned = false;

	return () => {
		if (!warned) {
			warned = true;
			console.warn('Instance method `debug.destroy()` is deprecated and no longer does anything. It will be removed in the next major version of `debug`.');
		}
	};
})();

/**
 * Colors.
 *~u002f

exports.colors = [
	'#0000CC',
	'#0000FF',
	'#0033CC',
	'#0033FF',
	'#0066CC',
	'#0066FF',
	'#0099CC',
	'#0099FF',
	'#00CC00',
	'#00CC33',
	'#00CC66',
	'#00CC99',
	'#00CCCC',
	'#00CCFF',
	'#3300CC',
	'#3300FF',
	'#3333CC',
	'#3333FF',
	'#3366CC',
	'#3366FF',
	'#3399CC',
	'#3399FF',
	'#33CC00',
	'#33CC33',
	'#33CC66',
	'#33CC99',
	'#33CCCC',
	'#33CCFF',
	'#6600CC',
	'#6600FF',
	'#6633CC',
	'#6633FF',
	'#66CC00',
	'#66CC33',
	'#9900CC',
	'#9900FF',
	'#9933CC',
	'#9933FF',
	'#99CC00',
	'#99CC33',
	'#CC0000',
	'#CC0033',
	'#CC0066',
	'#CC0099',
	'#CC00CC',
	'#CC00FF',
	'#CC3300',
	'#CC3333',
	'#CC3366',
	'#CC3399',
	'#CC33CC',
	'#CC33FF',
	'#CC6600',
	'#CC6633',
	'#CC9900',
	'#CC9933',
	'#CCCC00',
	'#CCCC33',
	'#FF0000',
	'#FF0033',
	'#FF0066',
	'#FF0099',
	'#FF00CC',
	'#FF00FF',
	'#FF3300',
	'#FF3333',
	'#FF3366',
	'#FF3399',
	'#FF33CC',
	'#FF33FF',
	'#FF6600',
	'#FF6633',
	'#FF9900',
	'#FF9933',
	'#FFCC00',
	'#FFCC33'
];

/**
 * Currently only WebKit-based Web Inspectors, Firefox >= v31,
 * and the Firebug extension (any Firefox version) are known
 * to support "%c" CSS customizations.
 *
 * TODO: add a `localStorage` variable to explicitly enable/disable colors
 *~u002f

// eslint-disable-next-line complexity
function useColors() {
	// NB: In an Electron preload script, document will be defined but not fully
	// initialized. Since we know we're in Chrome, we'll just detect this case
	// explicitly
	if (typeof window !== 'undefined' && window.process && (window.process.type === 'renderer' || window.process.__nwjs)) {
		return true;
	}

	// Internet Explorer and Edge do not support colors.
	if (typeof navigator !== 'undefined' && navigator.userAgent && navigator.userAgent.toLowerCase().match(/(edge|trident)\/(\d+)/)) {
		return false;
	}

	let m;

	// Is webkit? http://stackoverflow.com/a/16459606/376773
	// document is undefined in react-native: https://github.com/facebook/react-native/pull/1632
	// eslint-disable-next-line no-return-assign
	return (typeof document !== 'undefined' && document.documentElement && document.documentElement.style && document.documentElement.style.WebkitAppearance) ||
		// Is firebug? http://stackoverflow.com/a/398120/376773
		(typeof window !== 'undefined' && window.console && (window.console.firebug || (window.console.exception && window.console.table))) ||
		// Is firefox >= v31?
		// https://developer.mozilla.org/en-US/docs/Tools/Web_Console#Styling_messages
		(typeof navigator !== 'undefined' && navigator.userAgent && (m = navigator.userAgent.toLowerCase().match(/firefox\/(\d+)/)) && parseInt(m[1], 10) >= 31) ||
		// Double check webkit in userAgent just in case we are in a worker
		(typeof navigator !== 'undefined' && navigator.userAgent && navigator.userAgent.toLowerCase().match(/applewebkit\/(\d+)/));
}

/**
 * Colorize log arguments if enabled.
 *
 * @api public
 *~u002f

function formatArgs(args) {
	args[0] = (this.useColors ? '%c' : '') +
		this.namespace +
		(this.useColors ? ' %c' : ' ') +
		args[0] +
		(this.useColors ? '%c ' : ' ') +
		'+' + module.exports.humanize(this.diff);

	if (!this.useColors) {
		return;
	}

	const c = 'color: ' + this.color;
	args.splice(1, 0, c, 'color: inherit');

	// The final "%c" is somewhat tricky, because there could be other
	// arguments passed either before or after the %c, so we need to
	// figure out the correct index to insert the CSS into
	let index = 0;
	let lastC = 0;
	args[0].replace(/%[a-zA-Z%]/g, match => {
		if (match === '%%') {
			return;
		}
		index++;
		if (match === '%c') {
			// We only are interested in the *last* %c
			// (the user may have provided their own)
			lastC = index;
		}
	});

	args.splice(lastC, 0, c);
}

/**
 * Invokes `console.debug()` when available.
 * No-op when `console.debug` is not a "function".
 * If `console.debug` is not available, falls back
 * to `console.log`.
 *
 * @api public
 *~u002f
exports.log = console.debug || console.log || (() => {});

/**
 * Save `namespaces`.
 *
 * @param {String} namespaces
 * @api private
 *~u002f
function save(namespaces) {
	try {
		if (namespaces) {
			exports.storage.setItem('debug', namespaces);
		} else {
			exports.storage.removeItem('debug');
		}
	} catch (error) {
		// Swallow
		// XXX (@Qix-) should we be logging these?
	}
}

/**
 * Load `namespaces`.
 *
 * @return {String} returns the previously persisted debug modes
 * @api private
 *~u002f
function load() {
	let r;
	try {
		r = exports.storage.getItem('debug') || exports.storage.getItem('DEBUG') ;
	} catch (error) {
		// Swallow
		// XXX (@Qix-) should we be logging these?
	}

	// If debug isn't set in LS, and we're in Electron, try to load $DEBUG
	if (!r && typeof process !== 'undefined' && 'env' in process) {
		r = process.env.DEBUG;
	}

	return r;
}

/**
 * Localstorage attempts to return the localstorage.
 *
 * This is necessary because safari throws
 * when a user disables cookies/localstorage
 * and you attempt to access it.
 *
 * @return {LocalStorage}
 * @api private
 *~u002f

function localstorage() {
	try {
		// TVMLKit (Apple TV JS Runtime) does not have a window object, just localStorage in the global context
		// The Browser also has localStorage in the global context.
		return localStorage;
	} catch (error) {
		// Swallow
		// XXX (@Qix-) should we be logging these?
	}
}

module.exports = __nccwpck_require__(897)(exports);

const {formatters} = module.exports;

/**
 * Map %j to `JSON.stringify()`, since no Web Inspectors do that by default.
 *~u002f

formatters.j = function (v) {
	try {
		return JSON.stringify(v);
	} catch (error) {
		return '[UnexpectedJSONParseError]: ' + error.message;
	}
};


/***~u002f })*/}),

/***/ 897:
/***/ __deferred(() => {/*((module, __unused_webpack_exports, __nccwpck_require__) => {


/**
 * This is the common logic for both the Node.js and web browser
 * implementations of `debug()`.
 *~u002f

function setup(env) {
	createDebug.debug = createDebug;
	createDebug.default = createDebug;
	createDebug.coerce = coerce;
	createDebug.disable = disable;
	createDebug.enable = enable;
	createDebug.enabled = enabled;
	createDebug.humanize = __nccwpck_require__(744);
	createDebug.destroy = destroy;

	Object.keys(env).forEach(key => {
		createDebug[key] = env[key];
	});

	/**
	* The currently active debug mode names, and names to skip.
	*~u002f

	createDebug.names = [];
	createDebug.skips = [];

	/**
	* Map of special "%n" handling functions, for the debug "format" argument.
	*
	* Valid key names are a single, lower or upper-case letter, i.e. "n" and "N".
	*~u002f
	createDebug.formatters = {};

	/**
	* Selects a color for a debug namespace
	* @param {String} namespace The namespace string for the debug instance to be colored
	* @return {Number|String} An ANSI color code for the given namespace
	* @api private
	*~u002f
	function selectColor(namespace) {
		let hash = 0;

		for (let i = 0; i < namespace.length; i++) {
			hash = ((hash << 5) - hash) + namespace.charCodeAt(i);
			hash |= 0; // Convert to 32bit integer
		}

		return createDebug.colors[Math.abs(hash) % createDebug.colors.length];
	}
	createDebug.selectColor = selectColor;

	/**
	* Create a debugger with the given `namespace`.
	*
	* @param {String} namespace
	* @return {Function}
	* @api public
	*~u002f
	function createDebug(namespace) {
		let prevTime;
		let enableOverride = null;
		let namespacesCache;
		let enabledCache;

		function debug(...args) {
			// Disabled?
			if (!debug.enabled) {
				return;
			}

			const self = debug;

			// Set `diff` timestamp
			const curr = Number(new Date());
			const ms = curr - (prevTime || curr);
			self.diff = ms;
			self.prev = prevTime;
			self.curr = curr;
			prevTime = curr;

			args[0] = createDebug.coerce(args[0]);

			if (typeof args[0] !== 'string') {
				// Anything else let's inspect with %O
				args.unshift('%O');
			}

			// Apply any `formatters` transformations
			let index = 0;
			args[0] = args[0].replace(/%([a-zA-Z%])/g, (match, format) => {
				// If we encounter an escaped % then don't increase the array index
				if (match === '%%') {
					return '%';
				}
				index++;
				const formatter = createDebug.formatters[format];
				if (typeof formatter === 'function') {
					const val = args[index];
					match = formatter.call(self, val);

					// Now we need to remove `args[index]` since it's inlined in the `format`
					args.splice(index, 1);
					index--;
				}
				return match;
			});

			// Apply env-specific formatting (colors, etc.)
			createDebug.formatArgs.call(self, args);

			const logFn = self.log || createDebug.log;
			logFn.apply(self, args);
		}

		debug.namespace = namespace;
		debug.useColors = createDebug.useColors();
		debug.color = createDebug.selectColor(namespace);
		debug.extend = extend;
		debug.destroy = createDebug.destroy; // XXX Temporary. Will be removed in the next major release.

		Object.defineProperty(debug, 'enabled', {
			enumerable: true,
			configurable: false,
			get: () => {
				if (enableOverride !== null) {
					return enableOverride;
				}
				if (namespacesCache !== createDebug.namespaces) {
					namespacesCache = createDebug.namespaces;
					enabledCache = createDebug.enabled(namespace);
				}

				return enabledCache;
			},
			set: v => {
				enableOverride = v;
			}
		});

		// Env-specific initialization logic for debug instances
		if (typeof createDebug.init === 'function') {
			createDebug.init(debug);
		}

		return debug;
	}

	function extend(namespace, delimiter) {
		const newDebug = createDebug(this.namespace + (typeof delimiter === 'undefined' ? ':' : delimiter) + namespace);
		newDebug.log = this.log;
		return newDebug;
	}

	/**
	* Enables a debug mode by namespaces. This can include modes
	* separated by a colon and wildcards.
	*
	* @param {String} namespaces
	* @api public
	*~u002f
	function enable(namespaces) {
		createDebug.save(namespaces);
		createDebug.namespaces = namespaces;

		createDebug.names = [];
		createDebug.skips = [];

		const split = (typeof namespaces === 'string' ? namespaces : '')
			.trim()
			.replace(/\s+/g, ',')
			.split(',')
			.filter(Boolean);

		for (const ns of split) {
			if (ns[0] === '-') {
				createDebug.skips.push(ns.slice(1));
			} else {
				createDebug.names.push(ns);
			}
		}
	}

	/**
	 * Checks if the given string matches a namespace template, honoring
	 * asterisks as wildcards.
	 *
	 * @param {String} search
	 * @param {String} template
	 * @return {Boolean}
	 *~u002f
	function matchesTemplate(search, template) {
		let searchIndex = 0;
		let templateIndex = 0;
		let starIndex = -1;
		let matchIndex = 0;

		while (searchIndex < search.length) {
			if (templateIndex < template.length && (template[templateIndex] === search[searchIndex] || template[templateIndex] === '*')) {
				// Match character or proceed with wildcard
				if (template[templateIndex] === '*') {
					starIndex = templateIndex;
					matchIndex = searchIndex;
					templateIndex++; // Skip the '*'
				} else {
					searchIndex++;
					templateIndex++;
				}
			} else if (starIndex !== -1) { // eslint-disable-line no-negated-condition
				// Backtrack to the last '*' and try to match more characters
				templateIndex = starIndex + 1;
				matchIndex++;
				searchIndex = matchIndex;
			} else {
				return false; // No match
			}
		}

		// Handle trailing '*' in template
		while (templateIndex < template.length && template[templateIndex] === '*') {
			templateIndex++;
		}

		return templateIndex === template.length;
	}

	/**
	* Disable debug output.
	*
	* @return {String} namespaces
	* @api public
	*~u002f
	function disable() {
		const namespaces = [
			...createDebug.names,
			...createDebug.skips.map(namespace => '-' + namespace)
		].join(',');
		createDebug.enable('');
		return namespaces;
	}

	/**
	* Returns true if the given mode name is enabled, false otherwise.
	*
	* @param {String} name
	* @return {Boolean}
	* @api public
	*~u002f
	function enabled(name) {
		for (const skip of createDebug.skips) {
			if (matchesTemplate(name, skip)) {
				return false;
			}
		}

		for (const ns of createDebug.names) {
			if (matchesTemplate(name, ns)) {
				return true;
			}
		}

		return false;
	}

	/**
	* Coerce `val`.
	*
	* @param {Mixed} val
	* @return {Mixed}
	* @api private
	*~u002f
	function coerce(val) {
		if (val instanceof Error) {
			return val.stack || val.message;
		}
		return val;
	}

	/**
	* XXX DO NOT USE. This is a temporary stub function.
	* XXX It WILL be removed in the next major release.
	*~u002f
	function destroy() {
		console.warn('Instance method `debug.destroy()` is deprecated and no longer does anything. It will be removed in the next major version of `debug`.');
	}

	createDebug.enable(createDebug.load());

	return createDebug;
}

module.exports = setup;


/***~u002f })*/}),

/***/ 830:
/***/ ((module, __unused_webpack_exports, __nccwpck_require__) => {

/**
 * Detect Electron renderer / nwjs process, which is node, but we should
 * treat as a browser.
 */

if (typeof process === 'undefined' || process.type === 'renderer' || process.browser === true || process.__nwjs) {
	module.exports = __nccwpck_require__(110);
} else {
	module.exports = __nccwpck_require__(108);
}


/***/ }),

/***/ 108:
/***/ __deferred(() => {/*((module, exports, __nccwpck_require__) => {

/**
 * Module dependencies.
 *~u002f

const tty = __nccwpck_require__(18);
const util = __nccwpck_require__(23);

/**
 * This is the Node.js implementation of `debug()`.
 *~u002f

exports.init = init;
exports.log = log;
exports.formatArgs = formatArgs;
exports.save = save;
exports.load = load;
exports.useColors = useColors;
exports.destroy = util.deprecate(
	() => {},
	'Instance method `debug.destroy()` is deprecated and no longer does anything. It will be removed in the next major version of `debug`.'
);

/**
 * Colors.
 *~u002f

exports.colors = [6, 2, 3, 4, 5, 1];

try {
	// Optional dependency (as in, doesn't need to be installed, NOT like optionalDependencies in package.json)
	// eslint-disable-next-line import/no-extraneous-dependencies
	const supportsColor = __nccwpck_require__(450);

	if (supportsColor && (supportsColor.stderr || supportsColor).level >= 2) {
		exports.colors = [
			20,
			21,
			26,
			27,
			32,
			33,
			38,
			39,
			40,
			41,
			42,
			43,
			44,
			45,
			56,
			57,
			62,
			63,
			68,
			69,
			74,
			75,
			76,
			77,
			78,
			79,
			80,
			81,
			92,
			93,
			98,
			99,
			112,
			113,
			128,
			129,
			134,
			135,
			148,
			149,
			160,
			161,
			162,
			163,
			164,
			165,
			166,
			167,
			168,
			169,
			170,
			171,
			172,
			173,
			178,
			179,
			184,
			185,
			196,
			197,
			198,
			199,
			200,
			201,
			202,
			203,
			204,
			205,
			206,
			207,
			208,
			209,
			214,
			215,
			220,
			221
		];
	}
} catch (error) {
	// Swallow - we only care if `supports-color` is available; it doesn't have to be.
}

/**
 * Build up the default `inspectOpts` object from the environment variables.
 *
 *   $ DEBUG_COLORS=no DEBUG_DEPTH=10 DEBUG_SHOW_HIDDEN=enabled node script.js
 *~u002f

exports.inspectOpts = Object.keys(process.env).filter(key => {
	return /^debug_/i.test(key);
}).reduce((obj, key) => {
	// Camel-case
	const prop = key
		.substring(6)
		.toLowerCase()
		.replace(/_([a-z])/g, (_, k) => {
			return k.toUpperCase();
		});

	// Coerce string value into JS value
	let val = process.env[key];
	if (/^(yes|on|true|enabled)$/i.test(val)) {
		val = true;
	} else if (/^(no|off|false|disabled)$/i.test(val)) {
		val = false;
	} else if (val === 'null') {
		val = null;
	} else {
		val = Number(val);
	}

	obj[prop] = val;
	return obj;
}, {});

/**
 * Is stdout a TTY? Colored output is enabled when `true`.
 *~u002f

function useColors() {
	return 'colors' in exports.inspectOpts ?
		Boolean(exports.inspectOpts.colors) :
		tty.isatty(process.stderr.fd);
}

/**
 * Adds ANSI color escape codes if enabled.
 *
 * @api public
 *~u002f

function formatArgs(args) {
	const {namespace: name, useColors} = this;

	if (useColors) {
		const c = this.color;
		const colorCode = '\u001B[3' + (c < 8 ? c : '8;5;' + c);
		const prefix = `  ${colorCode};1m${name} \u001B[0m`;

		args[0] = prefix + args[0].split('\n').join('\n' + prefix);
		args.push(colorCode + 'm+' + module.exports.humanize(this.diff) + '\u001B[0m');
	} else {
		args[0] = getDate() + name + ' ' + args[0];
	}
}

function getDate() {
	if (exports.inspectOpts.hideDate) {
		return '';
	}
	return new Date().toISOString() + ' ';
}

/**
 * Invokes `util.formatWithOptions()` with the specified arguments and writes to stderr.
 *~u002f

function log(...args) {
	return process.stderr.write(util.formatWithOptions(exports.inspectOpts, ...args) + '\n');
}

/**
 * Save `namespaces`.
 *
 * @param {String} namespaces
 * @api private
 *~u002f
function save(namespaces) {
	if (namespaces) {
		process.env.DEBUG = namespaces;
	} else {
		// If you set a process.env field to null or undefined, it gets cast to the
		// string 'null' or 'undefined'. Just delete instead.
		delete process.env.DEBUG;
	}
}

/**
 * Load `namespaces`.
 *
 * @return {String} returns the previously persisted debug modes
 * @api private
 *~u002f

function load() {
	return process.env.DEBUG;
}

/**
 * Init logic for `debug` instances.
 *
 * Create a new `inspectOpts` object in case `useColors` is set
 * differently for a particular `debug` instance.
 *~u002f

function init(debug) {
	debug.inspectOpts = {};

	const keys = Object.keys(exports.inspectOpts);
	for (let i = 0; i < keys.length; i++) {
		debug.inspectOpts[keys[i]] = exports.inspectOpts[keys[i]];
	}
}

module.exports = __nccwpck_require__(897)(exports);

const {formatters} = module.exports;

/**
 * Map %o to `util.inspect()`, all on a single line.
 *~u002f

formatters.o = function (v) {
	this.inspectOpts.colors = this.useColors;
	return util.inspect(v, this.inspectOpts)
		.split('\n')
		.map(str => str.trim())
		.join(' ');
};

/**
 * Map %O to `util.inspect()`, allowing multiple lines if needed.
 *~u002f

formatters.O = function (v) {
	this.inspectOpts.colors = this.useColors;
	return util.inspect(v, this.inspectOpts);
};


/***~u002f })*/}),

/***/ 916:
/***/ __deferred(() => {/*((__unused_webpack_module, exports) => {

var __webpack_unused_export__;

__webpack_unused_export__ = true;
exports.Io = __webpack_unused_export__ = void 0;
var peq = new Uint32Array(0x10000);
var myers_32 = function (a, b) {
    var n = a.length;
    var m = b.length;
    var lst = 1 << (n - 1);
    var pv = -1;
    var mv = 0;
    var sc = n;
    var i = n;
    while (i--) {
        peq[a.charCodeAt(i)] |= 1 << i;
    }
    for (i = 0; i < m; i++) {
        var eq = peq[b.charCodeAt(i)];
        var xv = eq | mv;
        eq |= ((eq & pv) + pv) ^ pv;
        mv |= ~(eq | pv);
        pv &= eq;
        if (mv & lst) {
            sc++;
        }
        if (pv & lst) {
            sc--;
        }
        mv = (mv << 1) | 1;
        pv = (pv << 1) | ~(xv | mv);
        mv &= xv;
    }
    i = n;
    while (i--) {
        peq[a.charCodeAt(i)] = 0;
    }
    return sc;
};
var myers_x = function (b, a) {
    var n = a.length;
    var m = b.length;
    var mhc = [];
    var phc = [];
    var hsize = Math.ceil(n / 32);
    var vsize = Math.ceil(m / 32);
    for (var i = 0; i < hsize; i++) {
        phc[i] = -1;
        mhc[i] = 0;
    }
    var j = 0;
    for (; j < vsize - 1; j++) {
        var mv_1 = 0;
        var pv_1 = -1;
        var start_1 = j * 32;
        var vlen_1 = Math.min(32, m) + start_1;
        for (var k = start_1; k < vlen_1; k++) {
            peq[b.charCodeAt(k)] |= 1 << k;
        }
        for (var i = 0; i < n; i++) {
            var eq = peq[a.charCodeAt(i)];
            var pb = (phc[(i / 32) | 0] >>> i) & 1;
            var mb = (mhc[(i / 32) | 0] >>> i) & 1;
            var xv = eq | mv_1;
            var xh = ((((eq | mb) & pv_1) + pv_1) ^ pv_1) | eq | mb;
            var ph = mv_1 | ~(xh | pv_1);
            var mh = pv_1 & xh;
            if ((ph >>> 31) ^ pb) {
                phc[(i / 32) | 0] ^= 1 << i;
            }
            if ((mh >>> 31) ^ mb) {
                mhc[(i / 32) | 0] ^= 1 << i;
            }
            ph = (ph << 1) | pb;
            mh = (mh << 1) | mb;
            pv_1 = mh | ~(xv | ph);
            mv_1 = ph & xv;
        }
        for (var k = start_1; k < vlen_1; k++) {
            peq[b.charCodeAt(k)] = 0;
        }
    }
    var mv = 0;
    var pv = -1;
    var start = j * 32;
    var vlen = Math.min(32, m - start) + start;
    for (var k = start; k < vlen; k++) {
        peq[b.charCodeAt(k)] |= 1 << k;
    }
    var score = m;
    for (var i = 0; i < n; i++) {
        var eq = peq[a.charCodeAt(i)];
        var pb = (phc[(i / 32) | 0] >>> i) & 1;
        var mb = (mhc[(i / 32) | 0] >>> i) & 1;
        var xv = eq | mv;
        var xh = ((((eq | mb) & pv) + pv) ^ pv) | eq | mb;
        var ph = mv | ~(xh | pv);
        var mh = pv & xh;
        score += (ph >>> (m - 1)) & 1;
        score -= (mh >>> (m - 1)) & 1;
        if ((ph >>> 31) ^ pb) {
            phc[(i / 32) | 0] ^= 1 << i;
        }
        if ((mh >>> 31) ^ mb) {
            mhc[(i / 32) | 0] ^= 1 << i;
        }
        ph = (ph << 1) | pb;
        mh = (mh << 1) | mb;
        pv = mh | ~(xv | ph);
        mv = ph & xv;
    }
    for (var k = start; k < vlen; k++) {
        peq[b.charCodeAt(k)] = 0;
    }
    return score;
};
var distance = function (a, b) {
    if (a.length < b.length) {
        var tmp = b;
        b = a;
        a = tmp;
    }
    if (b.length === 0) {
        return a.length;
    }
    if (a.length <= 32) {
        return myers_32(a, b);
    }
    return myers_x(a, b);
};
exports.Io = distance;
var closest = function (str, arr) {
    var min_distance = Infinity;
    var min_index = 0;
    for (var i = 0; i < arr.length; i++) {
        var dist = distance(str, arr[i]);
        if (dist < min_distance) {
            min_distance = dist;
            min_index = i;
        }
    }
    return arr[min_index];
};
__webpack_unused_export__ = closest;


/***~u002f })*/}),

/***/ 813:
/***/ ((module) => {



module.exports = (flag, argv = process.argv) => {
	const prefix = flag.startsWith('-') ? '' : (flag.length === 1 ? '-' : '--');
	const position = argv.indexOf(prefix + flag);
	const terminatorPosition = argv.indexOf('--');
	return position !== -1 && (terminatorPosition === -1 || position < terminatorPosition);
};


/***/ }),

/***/ 298:
/***/ __deferred(() => {/*((module) => {

// A simple implementation of make-array
function makeArray (subject) {
  return Array.isArray(subject)
    ? subject
    : [subject]
}

const UNDEFINED = undefined
const EMPTY = ''
const SPACE = ' '
const ESCAPE = '\\'

// The characters that carry a meaning of their own inside a regular
//   expression, so a literal one has to be escaped before it is emitted.
const REGEX_LITERAL_SPECIAL = /[.*+?()[\]{}^$|\\/]/
const BOM = '\uFEFF'
// A run of two or more asterisks is a globstar (#175)
const REGEX_ANCHORED_GLOBSTAR = /^\/\*{2,}$/
const REGEX_REPLACE_LEADING_EXCAPED_EXCLAMATION = /^\\!/
const REGEX_REPLACE_LEADING_EXCAPED_HASH = /^\\#/
const REGEX_SPLITALL_CRLF = /\r?\n/g

// Invalid:
// - /foo,
// - ./foo,
// - ../foo,
// - .
// - ..
// Valid:
// - .foo
const DOUBLE_SLASH = '//'
const SLASH_CODE = 47
const DOT_CODE = 46


const SLASH = '/'

// Do not use ternary expression here, since "istanbul ignore next" is buggy
let TMP_KEY_IGNORE = 'node-ignore'
/* istanbul ignore else *~u002f
if (typeof Symbol !== 'undefined') {
  TMP_KEY_IGNORE = Symbol.for('node-ignore')
}
const KEY_IGNORE = TMP_KEY_IGNORE

const define = (object, key, value) => {
  Object.defineProperty(object, key, {value})
  return value
}

const RETURN_FALSE = () => false

// > The range notation, e.g. [a-zA-Z],
// > can be used to match one of the characters in a range.
//
// gitignore(5) defers to fnmatch(3) for this, and git implements it in
//   `wildmatch.c`.  A bracket expression has a sub-grammar of its own, which
//   is neither the surrounding pattern grammar nor the JavaScript one:
//
//   - a `]` right after `[` or `[!` is a literal member, not the terminator
//   - `[:alpha:]` names one of twelve POSIX classes
//   - `\` escapes the next member, `]` included
//   - `*`, `?` and `.` are plain literal members
//   - an unterminated expression makes the whole pattern match nothing
//
// which means the expression can not be located -- let alone translated -- by
//   a regular expression.  It is scanned out of the pattern before the
//   replacers below run, and put back once they are done, so that neither the
//   metacharacter escaper nor the `?` / `*` replacers ever see its body.

// git classifies with its own ASCII-only ctype macros (`wildmatch.c`), never
//   with the C library ones, so these must not be mapped onto `\d` / `\w` /
//   `\s`, which are wider.  `/` is left out of every expansion, because a
//   bracket expression never matches a path separator.
const POSIX_CLASSES = {
  alnum: '0-9A-Za-z',
  alpha: 'A-Za-z',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-.0-~',
  lower: 'a-z',
  print: ' -.0-~',
  punct: '!-.:-@\\[-`{-~',
  // git's `sane-ctype.h` classifies \v and \f as control, not space,
  //   unlike C's `isspace`
  space: ' \\t\\n\\r',
  upper: 'A-Z',
  xdigit: '0-9A-Fa-f'
}

const CLASS_MEMBERS_TO_ESCAPE = '\\]^-['

const escapeMember = char => CLASS_MEMBERS_TO_ESCAPE.indexOf(char) < 0
  ? char
  : ESCAPE + char

// > if (matched == negated || ((flags & WM_PATHNAME) && text_ch == '/'))
// >   return WM_ABORT_TO_STARSTAR;                     (git, `wildmatch.c`)
// A bracket expression never matches a path separator, whatever its members
//   say, so a negated class gets `/` as one more excluded character, while a
//   plain one -- where a literal member or a range could still let `/` in --
//   is guarded with a lookahead, `/` being impossible to subtract from a
//   JavaScript character class.
const NON_SLASH = '(?!\\/)'

const classSource = (negated, body) => {
  if (negated) {
    return `[^\\/${body}]`
  }

  const source = `[${body}]`

  return new RegExp(source).test('/')
    ? NON_SLASH + source
    : source
}

// Scan the bracket expression that starts at `pattern[start] === '['`,
//   mirroring the member loop of git's `wildmatch.c`.
// @returns {{end: number, source: string} | null} `null` if the expression is
//   never terminated, which makes the whole pattern match nothing.
const scanBracket = (pattern, start) => {
  const {length} = pattern
  let index = start + 1
  let negated = EMPTY

  const lead = pattern[index]
  if (lead === '!' || lead === '^') {
    negated = '^'
    index ++
  }

  let body = EMPTY

  // The member a `-` could start a range from, or EMPTY when the previous
  //   member can not open one (start of the body, or a range / POSIX class
  //   that has just closed)
  let prev = EMPTY

  // git scans the members with a do-while, so the first one is consumed
  //   unconditionally.  That is the whole reason a leading `]` is a member
  //   and not the terminator.
  for (;;) {
    const char = pattern[index]

    if (char === UNDEFINED) {
      return null
    }

    if (char === ESCAPE) {
      // A pattern can not end on a lone backslash -- `createRule` has
      //   already thrown it away -- so there is a character to read.
      const escaped = pattern[++ index]
      body += escapeMember(escaped)
      prev = escaped
    } else if (
      char === '-'
      && prev
      && index + 1 < length
      && pattern[index + 1] !== ']'
    ) {
      index ++
      let to = pattern[index]
      if (to === ESCAPE) {
        to = pattern[index += 1]
      }
      // An out-of-order range matches nothing in git but is a syntax error in
      //   JavaScript, so it is dropped.  Its lower bound stays: git tests it
      //   as a plain member before it ever looks at the `-`, so `[c-a]` does
      //   match `c`.
      if (prev <= to) {
        body += `-${escapeMember(to)}`
      }
      prev = EMPTY
    } else if (char === '[' && pattern[index + 1] === ':') {
      const nameStart = index + 2
      let end = nameStart
      while (end < length && pattern[end] !== ']') {
        end ++
      }

      if (end === length) {
        return null
      }

      if (end > nameStart && pattern[end - 1] === ':') {
        const name = pattern.slice(nameStart, end - 1)

        // An unknown class name makes the whole pattern match nothing
        if (!Object.prototype.hasOwnProperty.call(POSIX_CLASSES, name)) {
          return null
        }

        body += POSIX_CLASSES[name]
        prev = EMPTY
        index = end
      } else {
        // No `:]` to close it, so the `[` is a plain member and scanning
        //   resumes right after it.
        body += escapeMember('[')
        prev = '['
        index = nameStart - 2
      }
    } else {
      body += escapeMember(char)
      prev = char
    }

    index ++

    if (pattern[index] === ']') {
      return {
        end: index,
        source: classSource(negated, body)
      }
    }
  }
}

// An empty JavaScript class can never match, which is how a pattern that git
//   gives up on (`WM_ABORT_ALL`) is expressed here.
const NEVER_MATCH = '[]'

// A NUL can appear in neither a `.gitignore` line nor a path, which makes it
//   the one safe placeholder character.  A literal one in the pattern is
//   held aside all the same, so a collision is impossible by construction.
const PLACEHOLDER = '\u0000'
const REGEX_RESTORE_PLACEHOLDER = new RegExp(
  `${PLACEHOLDER}(\\d+)${PLACEHOLDER}`, 'g'
)

// The one wildcard the chain does not expand for itself is a trailing `*`. How
//   it expands depends on the mode (`regex` vs `checkRegex`), so `_make` is
//   left to do it, and until then the pending wildcard travels as this marker.
//   That is what keeps it apart from a user-escaped literal `\*`: the unescape
//   steps collapse the escaped one to the exact `\*` a wildcard would leave
//   behind, so by the time `_make` runs the two are otherwise the same string
//   and a literal star gets wrongly rewritten into a wildcard. The marker is a
//   private-use character, and `extractBrackets` keeps one that came out of the
//   pattern apart from it, so the only marker `_make` ever turns back into a
//   real wildcard is the one this chain put there itself.
const TRAILING_WILDCARD = '\uE000'

// A trailing "/**" is deferred the same way, because `checkRegex` has to tell
//   it apart from a trailing "/*" (see `checkSourceOf`). For `.ignores()` it
//   still never matches the folder itself (#21).
const TRAILING_DOUBLESTAR = '\uE001'

// The three characters above mean something to the chain that builds the
//   source rather than to the path, so one that came out of the pattern is
//   held aside like a bracket expression instead of going straight out. Being
//   held is what makes it safe: the restore runs after the step that anchors
//   the source, so the character comes back in the middle of the source and
//   not at its end, which is the one place `_make` and `checkSourceOf` look
//   for a marker. Without it a pattern's own character lands where a pending
//   marker sits, and `_make` turns it into a real trailing wildcard.
//
// It is held as a one-member class rather than bare, in both of the branches
//   a reserved character can reach, so that the property can be
//   read off this function alone -- a reserved character never goes out on
//   its own -- rather than depending on where in the chain the restore
//   happens to run. In the expression built here `[x]` matches exactly what
//   `x` matches, none of the three being special to a regular expression or
//   inside a class, so no test can tell the two apart: the class is insurance,
//   and the paragraph above is the reason it is not needed.
const isReserved = char =>
  char === PLACEHOLDER
  || char === TRAILING_WILDCARD
  || char === TRAILING_DOUBLESTAR

// Replace every bracket expression with a placeholder the replacers below
//   leave alone, and translate it separately.
const extractBrackets = pattern => {
  const sources = []
  const hold = source =>
    `${PLACEHOLDER}${sources.push(source) - 1}${PLACEHOLDER}`

  const {length} = pattern
  let out = EMPTY
  let index = 0

  while (index < length) {
    const char = pattern[index]

    if (char === ESCAPE) {
      // > Put a backslash ("\") in front of ... a character to make it literal.
      //                                            (gitignore(5) -> fnmatch(3))
      // A backslash quotes the next character, whatever it is, so `\d` is a
      //   literal `d`, not the regex digit class, and `\?` is a literal `?`,
      //   not a wildcard. Held aside as its literal here, the escape never
      //   reaches the replacers below, which would otherwise let `\d`, `\b`,
      //   `\1`, `\/` keep their regular-expression meaning, and would turn a
      //   `\?` into `[^\/]`.
      //
      // Three escapes are still left for the chain: `\*` (a literal star,
      //   told apart from a wildcard by `TRAILING_WILDCARD` and the wildcard
      //   replacers), `\[` (a literal bracket, the one `[` the bracket
      //   replacer still expects), and `\ ` (a quoted space, which one pass
      //   below rewrites in bulk -- holding each one aside instead costs more
      //   on a pattern built out of them).
      //
      // A quoted backslash is not among them. The chain doubles every
      //   backslash, then takes the doubling back out again, and a quoted one
      //   standing next to a character the chain also escapes left the two
      //   counts sharing a run, so one of the escapes was lost. Held here as
      //   the literal it means, it never joins that run.
      const escaped = pattern[index + 1]

      if (escaped === SLASH && index + 2 === length) {
        // Git removes a final directory slash before matching. An escape
        //   without a character after that removal makes the pattern invalid.
        out += hold(NEVER_MATCH)
      } else if (
        escaped === '*'
        || escaped === '['
        || escaped === SPACE
      ) {
        out += pattern.slice(index, index + 2)
      } else {
        out += hold(
          REGEX_LITERAL_SPECIAL.test(escaped)
            ? ESCAPE + escaped
            : isReserved(escaped)
              ? `[${escaped}]`
              : escaped
        )
      }

      index += 2
    } else if (isReserved(char)) {
      out += hold(`[${char}]`)
      index ++
    } else if (char === '[') {
      const scanned = scanBracket(pattern, index)

      if (scanned === null) {
        // git gives up on the whole pattern (`WM_ABORT_ALL`), so whatever
        //   follows can not make it match either.
        out += hold(NEVER_MATCH)
        index = length
      } else {
        out += hold(scanned.source)
        index = scanned.end + 1
      }
    } else {
      out += char
      index ++
    }
  }

  return {
    source: out,
    sources
  }
}

// A step of the chain below is normally a `[matcher, replacer]` pair handed
//   to `String.replace`. `DIRECT` marks the ones that are plain string work
//   instead, and take `(source, pattern)`.
//
// Anchoring the two ends is exactly that -- a test of one character and a
//   concatenation -- and putting it through the regular expression engine
//   cost a third of this chain for nothing: 167ns where 10ns does the same
//   job. The two are still steps in the same list, in the same places,
//   because their position in the order is part of what they mean.
const DIRECT = null

// A separator at the beginning or in the middle of a pattern, as opposed to
//   one at the very end.
const REGEX_INNER_SLASH = /\/(?!$)/
const WILDCARD = '[^\\/]*'

// > If the pattern ends with a slash,
// > it is removed for the purpose of the following description,
// > but it would only find a match with a directory.
// > In other words, foo/ will match a directory foo and paths underneath it,
// > but will not match a regular file or a symbolic link foo
// >  (this is consistent with the way how pathspec works in general in Git).
// '`foo/`' will not match regular file '`foo`' or symbolic link '`foo`'
// -> ignore-rules will not deal with it, because it costs extra `fs.stat` call
//      you could use option `mark: true` with `glob`

// '`foo/`' should not continue with the '`..`'
// The chain that turns one gitignore pattern into a regular expression
//   source, in order. A step is either
//
//   [matcher, replacer]            handed to `String.replace`
//   [matcher, replacer, required]  the same, but skipped outright unless
//                                    `required` appears in the string, which
//                                    the matcher cannot match without
//   [DIRECT, transform]            plain string work, taking (source, pattern)
//
// The `required` character is only ever a shortcut: finding it does not mean
//   the matcher will match, and not finding it means it cannot. It is there
//   because scanning for one character costs a fraction of running a matcher
//   that then finds nothing -- for the wildcard step, whose `[^\\]+`
//   backtracks its way through the whole string before giving up, 11ns
//   against 400ns.
const REPLACERS = [

  // Replace (\ ) with ' '
  // Only a space: an escaped tab or other whitespace is already a literal by
  //   the time it reaches here, and a bare tab must be left as one, not turned
  //   into a space.
  // (\ ) -> ' '
  // (\\ ) -> '\\ '
  // (\\\ ) -> '\\ '
  [
    // A run of backslashes is taken whole, from its first one, so no match
    //   ever starts again inside it -- `(\\+?) ` did, which made a long run
    //   quadratic.
    /(\\+)( ?)/g,
    (_, run, space) => space
      ? run.slice(0, run.length - run.length % 2) + SPACE
      : run,
    ESCAPE + SPACE
  ],

  // git's wildmatch() reads a run of two or more asterisks as one globstar
  //   whenever the run fills a path segment: it starts the pattern or follows
  //   a `/`, and it ends the pattern or comes before a `/`. A run of two is
  //   already `**`; a longer one is folded into `**` here, so the steps
  //   below only ever have to know `**`.
  // `***~u002ffoo` -> `**~u002ffoo`, `a/***~u002fb` -> `a/**~u002fb`, `a/***` -> `a/**`
  // git also takes a run beside a literal prefix (`a***~u002fb`) or beside an
  //   escaped slash (`***\/b`) as a globstar, and this does not; the README
  //   lists both, under "A run of asterisks".
  [
    /(^|\/)\*{3,}(?=\/|$)/g,
    (_, start) => `${start}**`,
    '*'
  ],

  // Escape metacharacters
  // which is written down by users but means special for regular expressions.

  // > There are 12 characters with special meanings:
  // > - the backslash \,
  // > - the caret ^,
  // > - the dollar sign $,
  // > - the period or dot .,
  // > - the vertical bar or pipe symbol |,
  // > - the question mark ?,
  // > - the asterisk or star *,
  // > - the plus sign +,
  // > - the opening parenthesis (,
  // > - the closing parenthesis ),
  // > - and the opening square bracket [,
  // > - the opening curly brace {,
  // > These special characters are often called "metacharacters".
  [
    /[\\$.|*+(){^]/g,
    match => `\\${match}`
  ],

  [
    // > a question mark (?) matches a single character
    /(?!\\)\?/g,
    () => '[^/]',
    '?'
  ],

  // leading slash
  [

    // > A leading slash matches the beginning of the pathname.
    // > For example, "/*.c" matches "cat-file.c" but not "mozilla-sha1/sha1.c".
    // A leading slash matches the beginning of the pathname
    /^\//,
    () => '^',
    SLASH
  ],

  // replace special metacharacter slash after the leading slash
  [
    /\//g,
    () => '\\/',
    SLASH
  ],

  [
    // > A leading "**" followed by a slash means match in all directories.
    // > For example, "**~u002ffoo" matches file or directory "foo" anywhere,
    // > the same as pattern "foo".
    // > "**~u002ffoo/bar" matches file or directory "bar" anywhere that is directly
    // >   under directory "foo".
    // Notice that the '*'s have been replaced as '\\*'
    /^\^*(?:\\\*\\\*\\\/)+/,

    // '**~u002ffoo' <-> 'foo'
    () => '(?:^|\\/)',
    '*'
  ],

  // starting
  [
    // there will be no leading '/'
    //   (which has been replaced by section "leading slash")
    // If starts with '**', adding a '^' to the regular expression also works
    DIRECT,
    (source, pattern) => {
      // Nothing to anchor to, or already anchored (`^` or `(?:^|\/)`)
      if (!source || source[0] === '^' || source[0] === '(') {
        return source
      }

      // If has a slash `/` at the beginning or middle
      const anchor = !REGEX_INNER_SLASH.test(pattern)
        // > Prior to 2.22.1
        // > If the pattern does not contain a slash /,
        // >   Git treats it as a shell glob pattern
        // Actually, if there is only a trailing slash,
        //   git also treats it as a shell glob pattern

        // After 2.22.1 (compatible but clearer)
        // > If there is a separator at the beginning or middle (or both)
        // > of the pattern, then the pattern is relative to the directory
        // > level of the particular .gitignore file itself.
        // > Otherwise the pattern may also match at any level below
        // > the .gitignore level.
        ? '(?:^|\\/)'

        // > Otherwise, Git treats the pattern as a shell glob suitable for
        // >   consumption by fnmatch(3)
        : '^'

      return anchor + source
    }
  ],

  // two globstars
  [
    // Use lookahead assertions so that we could match more than one `'/**'`
    /\\\/\\\*\\\*(?=\\\/|$)/g,

    // Zero, one or several directories
    // should not use '*', or it will be replaced by the next replacer

    // Check if it is not the last `'/**'`
    (_, index, str) => index + 6 < str.length

      // case: /**~u002f at the end of the pattern, i.e. a trailing `'/**~u002f'`
      // > A trailing `"/**~u002f"` (a trailing `"/**"` restricted to directories)
      // >   matches everything inside, but it should not match the current
      // >   folder itself, so it requires at least one directory segment.
      // 'a/**~u002f' matches 'a/b/', 'a/x/y/' but not 'a/'
      ? str.slice(index + 6) === '\\/'
        ? '(?:\\/[^\\/]+)+'

        // case: /**~u002f
        // > A slash followed by two consecutive asterisks then a slash matches
        // >   zero or more directories.
        // > For example, "a/**~u002fb" matches "a/b", "a/x/b", "a/x/y/b" and so on.
        // '/**~u002f'
        : '(?:\\/[^\\/]+)*'

      // case: /**
      // > A trailing `"/**"` matches everything inside.

      // #21: everything inside but it should not include the current folder,
      //   resolved by `_make`
      : `\\/${TRAILING_DOUBLESTAR}`,
    '*'
  ],

  // normal intermediate wildcards
  [
    // Never replace escaped '*'
    // ignore rule '\*' will match the path '*'

    // 'abc.*~u002f' -> go
    // 'abc.*'  -> skip this rule,
    //    coz trailing single wildcard will be handed by [trailing wildcard]
    /(^|[^\\])(?:\\\*)+(?!$)/g,

    // '*.js' matches '.js'
    // '*.js' doesn't match 'abc'
    // 1. An asterisk "*" matches anything except a slash.
    // 2. Other consecutive asterisks are considered regular asterisks
    //    and collapse into one non-slash wildcard run.
    (_, p1) => p1 + WILDCARD,
    '*'
  ],

  // trailing wildcard, held apart from a literal star
  [
    // The step above leaves a trailing `*` alone, so a single `\*` is all that
    //   can be left at the end here, and what stands in front of it says which
    //   kind it is. A wildcard arrives as the escaper wrote it, `\*` with
    //   nothing before it; a literal arrives as the user's own escape, which
    //   the escaper doubled, and then the star's own -- `\\` and then `\*`.
    //   There is no third case: every backslash still reaching the chain is
    //   one `\*`, `\[` or `\ ` carries itself, and each is followed by its
    //   own character, so a longer run can never form. This runs while the
    //   two are still distinct, before the unescape steps below collapse the
    //   literal onto the very `\*` a wildcard leaves behind.
    /(^|[^\\])((?:\\\\)*)\\\*$/,

    (match, p1, p2) =>
      p2 === EMPTY
        // A real wildcard: carry it to `_make` as the marker, so the unescape
        //   steps and the trailing-wildcard rewrite can never mistake it for a
        //   literal `\*` (nor the reverse).
        ? p1 + TRAILING_WILDCARD
        // A literal star: leave it exactly as it stands for the unescape steps.
        : match,
    '*'
  ],

  [
    // unescape, revert step 3 except for back slash
    // For example, if a user escape a '\\*',
    // after step 3, the result will be '\\\\\\*'
    /\\\\\\(?=[$.|*+(){^])/g,
    () => ESCAPE,
    ESCAPE + ESCAPE
  ],

  [
    // '\\\\' -> '\\'
    /\\\\/g,
    () => ESCAPE,
    ESCAPE + ESCAPE
  ],

  [
    // Every real bracket expression -- POSIX classes included -- has already
    //   been held aside by `extractBrackets`, so the only `[` left in the
    //   pattern is an escaped, literal one.

    // A backslash could only stand at the end of the range if it quoted the
    //   `]`, and `\]` is held aside long before this.
    /\\\[([^\]/]*?)($|\])/g,

    // '\\[bar]' -> '\\\\[bar]'
    (match, range, close) => `\\[${range}${close}`,
    '['
  ],

  // ending
  [
    // 'js' will not match 'js.'
    // 'ab' will not match 'abc'
    DIRECT,

    // WTF!
    // https://git-scm.com/docs/gitignore
    // changes in [2.22.1](https://git-scm.com/docs/gitignore/2.22.1)
    // which re-fixes #24, #38

    // > If there is a separator at the end of the pattern then the pattern
    // > will only match directories, otherwise the pattern can match both
    // > files and directories.

    // 'js*' will not match 'a.js'
    // 'js/' will not match 'a.js'
    // 'js' will match 'a.js' and 'a.js/'
    source => {
      const last = source[source.length - 1]

      // The pattern is empty, or ends in a pending marker `_make` owns --
      //   the trailing wildcard, or a trailing "/**". A trailing `*` that is
      //   not the marker is a literal star, which anchors like any other
      //   final character.
      if (!last || last === TRAILING_WILDCARD || last === TRAILING_DOUBLESTAR) {
        return source
      }

      return last === SLASH
        // foo/ will not match 'foo'
        ? `${source}$`
        // foo matches 'foo' and 'foo/'
        : `${source}(?=$|\\/$)`
    }
  ]
]

const REGEX_REPLACE_TRAILING_WILDCARD = /(^|\\\/)?\uE000$/
const MODE_IGNORE = 'regex'
const MODE_CHECK_IGNORE = 'checkRegex'
const UNDERSCORE = '_'

const replaceTrailingWildcard = (_, p1) => {
  const prefix = p1
    // '\^':
    // '/*' does not match EMPTY
    // '/*' does not match everything

    // '\\\/':
    // 'abc/*' does not match 'abc/'
    ? `${p1}[^/]+`

    // 'a*' matches 'a'
    // 'a*' matches 'aa'
    : '[^/]*'

  return `${prefix}(?=$|\\/$)`
}

const REGEX_REPLACE_TRAILING_DOUBLESTAR = /\uE001$/

// 'abc/**' matches everything under 'abc', but not 'abc/' itself (#21):
//   requiring one arbitrary character (line terminators included, #176)
//   after 'abc/' is necessary and sufficient for `.test(path)`.
const replaceTrailingDoublestar = () => '[\\s\\S]'

// The fixed piece between the wildcard at `at` and the next wildcard of the
//   run: the tokens that separate them, joined as they appear in the source.
//   A run never holds two wildcards in a row, so there is always at least one
//   token.
const separatorAfter = (run, at) => {
  let separator = EMPTY

  for (let index = at + 1; index < run.length && !run[index].wildcard; index ++) {
    separator += run[index].single
  }

  return separator
}

// Where a run of non-slash wildcards is split by fixed pieces --
//   `[^/]*ab[^/]*cd...` -- the engine has many equivalent ways to lay the
//   input across the wildcards, and on input that does not match it works
//   through all of them, so the time grows with the number of wildcards
//   rather than the length of the path. Every wildcard but the last in such a
//   run can be pinned to stop where the piece after it begins, which leaves
//   one way to lay out the input and no rewinding, without changing which
//   paths match: the fixed pieces still bound the count, and the last
//   wildcard still absorbs the rest.
//
// A wildcard is pinned to the whole piece, never to the piece's first
//   character. The pin leaves no way back, so a wildcard that stopped at that
//   first character would hand over wherever the character happens to turn
//   up, including the places the rest of the piece cannot follow -- which is
//   how `f*o/*~u002f*` came to miss `foo/b/c`, the first `o` of `foo` not being
//   the one the `o/` after it needs. Every token of a piece matches exactly
//   one character, so the first place the whole piece fits is the leftmost
//   place it can sit, and whatever is left over goes to the wildcards that
//   follow.
//
// The source is read one token at a time -- a wildcard, a single-character
//   piece (a literal, an escape, a class), or a parenthesised group or anchor
//   that ends the run -- so only a genuine wildcard is touched.
const pinWildcards = source => {
  if (source.indexOf(WILDCARD) < 0) {
    return source
  }

  const tokens = []
  const {length} = source
  let index = 0

  while (index < length) {
    const char = source[index]

    if (source.startsWith(WILDCARD, index)) {
      tokens.push({wildcard: true})
      index += WILDCARD.length
    } else if (char === '[') {
      let end = index + 1

      if (source[end] === '^') {
        end ++
      }

      if (source[end] === ']') {
        end ++
      }

      while (end < length && source[end] !== ']') {
        end += source[end] === ESCAPE
          ? 2
          : 1
      }

      end ++
      tokens.push({single: source.slice(index, end)})
      index = end
    } else if (char === ESCAPE) {
      tokens.push({single: source.slice(index, index + 2)})
      index += 2
    } else if (char === '(') {
      let depth = 0
      let end = index

      do {
        if (source[end] === ESCAPE) {
          end ++
        } else if (source[end] === '(') {
          depth ++
        } else if (source[end] === ')') {
          depth --
        }

        end ++
      } while (end < length && depth > 0)

      if ('*+?'.indexOf(source[end]) >= 0) {
        end ++
      }

      tokens.push({boundary: source.slice(index, end)})
      index = end
    } else if (char === '^' || char === '$') {
      tokens.push({boundary: char})
      index ++
    } else {
      tokens.push({single: char})
      index ++
    }
  }

  let out = EMPTY
  let run = []

  const flush = () => {
    let lastWildcard

    run.forEach((token, at) => {
      if (token.wildcard) {
        lastWildcard = at
      }
    })

    run.forEach((token, at) => {
      if (!token.wildcard) {
        out += token.single
        return
      }

      // Every wildcard but the last is pinned to the whole piece that
      //   follows it, for the reason set out above this function. The last
      //   one stays as it is and takes up the rest.
      out += at === lastWildcard
        ? WILDCARD
        : `(?:(?!${separatorAfter(run, at)})[^\\/])*`
    })

    run = []
  }

  tokens.forEach(token => {
    if (token.boundary === undefined) {
      run.push(token)
      return
    }

    flush()
    out += token.boundary
  })

  flush()

  return out
}

// @param {pattern}
const makeRegexPrefix = pattern => {
  // `/**` matches every path, as `**` does. The translation below only finds
  //   a globstar beside a slash it keeps, and the leading one is turned into
  //   an anchor, so `/**` would come out as `/*` and match one level only.
  //   Here rather than in `createRule`, so that `checkSourceOf`, which
  //   compiles `/**~u002f` again without its trailing slash, gets it too.
  if (REGEX_ANCHORED_GLOBSTAR.test(pattern)) {
    pattern = '**'
  }

  const {source, sources} = extractBrackets(pattern)

  const replaced = REPLACERS.reduce(
    // A pass whose matcher finds nothing hands back the very string it was
    //   given, so asking first costs a search and saves a rewrite. Ten of the
    //   fifteen passes never fire for a typical .gitignore line, and between
    //   them they were 45% of this chain.
    (prev, [matcher, replacer, required]) => {
      if (matcher === DIRECT) {
        return replacer(prev, pattern)
      }

      if (required !== UNDEFINED && prev.indexOf(required) < 0) {
        return prev
      }

      // A pass whose matcher finds nothing hands back the very string it was
      //   given, so asking first costs a search and saves a rewrite.
      return matcher.test(prev)
        ? prev.replace(matcher, replacer.bind(pattern))
        : prev
    },
    source
  )

  // Most patterns hold no bracket expression at all, and then there is
  //   nothing to put back.
  return sources.length
    ? replaced.replace(
      REGEX_RESTORE_PLACEHOLDER,
      (match, index) => sources[index]
    )
    : replaced
}

// `checkRegex` tests a path with a trailing slash, 'abc/', the way
//   `git check-ignore` matches that literal string once the directory itself
//   is known not to be excluded (see `checkIgnore`): a trailing '/' of the
//   pattern is dropped, a basename pattern sees an empty basename, and only a
//   pattern whose last segment is a pending wildcard can match what is left
//   after the final slash -- 'abc/*' and 'abc/**' match 'abc/', and 'abc/**'
//   also matches 'abc/d/' (#77, #169).
const checkSourceOf = (body, prefix) => {
  if (body[body.length - 1] === SLASH) {
    prefix = makeRegexPrefix(body.slice(0, - 1))
  }

  const head = prefix.slice(0, - 1)
  const last = prefix[prefix.length - 1]

  return last === TRAILING_WILDCARD
    ? `${head}$`
    : last === TRAILING_DOUBLESTAR
      ? head
      : NEVER_MATCH
}

// A trailing slash does not stop a pattern being basename-only: it restricts
//   the match to a directory, it does not let the pattern reach across one.
//   Everything else a pattern can hold -- a wildcard, a character class, an
//   escape -- stays inside a single path segment too, so a pattern with no
//   separator in it can only ever describe the last one.
const matchesBasename = body => {
  const index = body.indexOf(SLASH)

  return index < 0 || index === body.length - 1
}

// The last segment of a path, keeping a trailing slash, because a pattern that
//   ends in one matches only a directory.
// 'a/b/c.js' -> 'c.js';  'a/b/' -> 'b/';  'c.js' -> 'c.js' (no copy made)
const basenameOf = path => {
  const end = path.length - 1

  const index = path.lastIndexOf(
    SLASH,
    path[end] === SLASH
      ? end - 1
      : end
  )

  return index < 0
    ? path
    : path.slice(index + 1)
}

// The parent directory of a path, with its trailing separator, or EMPTY when
//   the path has none.
// 'a/b/c' -> 'a/b/';  'a/b/' -> 'a/';  'a' -> EMPTY;  'a/' -> EMPTY
//
// A path holding an empty segment has to be taken apart, because its
//   ancestors are not prefixes of it: the parent of 'a//b' is 'a/', not
//   'a//', and the parent of '/a/' is nothing at all. Both shapes reach here
//   -- 'a//b' is accepted outright, and `checkIgnore` does not put the path
//   it is given through the relative-path check.
//
// Every other path is a prefix of itself, and cutting one costs a fraction of
//   splitting it into an array and joining that back at every level: 73ns
//   against 207ns.
const parentOf = path => {
  if (
    path.charCodeAt(0) === SLASH_CODE
    || path.indexOf(DOUBLE_SLASH) >= 0
  ) {
    const slices = path.split(SLASH).filter(Boolean)

    slices.pop()

    return slices.length
      ? slices.join(SLASH) + SLASH
      : EMPTY
  }

  const end = path.length - 1

  // Look back from before a trailing separator, since that one belongs to the
  //   path itself.
  //
  // A negative place to start would be a trap here: `lastIndexOf` clamps one
  //   to 0 and searches there rather than reporting no match, so '/' would
  //   come back as its own parent and the walk would never end. It cannot
  //   happen -- that is the only path short enough to produce one, and the
  //   test above has already sent it the other way.
  const cut = path.lastIndexOf(
    SLASH,
    path.charCodeAt(end) === SLASH_CODE
      ? end - 1
      : end
  )

  return cut < 0
    ? EMPTY
    : path.slice(0, cut + 1)
}

const isString = subject => typeof subject === 'string'

// Blank lines, comments and trailing lone backslashes are told by
//   `createRule`, once the pattern is normalized.
const checkPattern = pattern => pattern
  && isString(pattern)

// Git drops one CR before each LF, and one at the end of a final line that
//   has no LF after it.
const splitPattern = pattern => (
  pattern[pattern.length - 1] === '\r'
    ? pattern.slice(0, - 1)
    : pattern
)
.split(REGEX_SPLITALL_CRLF)
.filter(Boolean)

class IgnoreRule {
  constructor (
    pattern,
    mark,
    body,
    ignoreCase,
    negative,
    prefix
  ) {
    this.pattern = pattern
    this.mark = mark
    this.negative = negative

    define(this, 'body', body)
    define(this, 'ignoreCase', ignoreCase)
    define(this, 'regexPrefix', prefix)
  }

  // Worked out on first use and kept behind an own property, the way `regex`
  //   caches itself in `_regex`. Deciding it in the constructor instead would
  //   add a fourth `defineProperty` to every rule ever built, which cost 4% of
  //   every compile -- including the compiles of rules that are never matched
  //   against anything.
  get _basenameOnly () {
    return define(this, '_basenameOnly', matchesBasename(this.body))
  }

  get regex () {
    const key = UNDERSCORE + MODE_IGNORE

    if (this[key]) {
      return this[key]
    }

    return this._make(MODE_IGNORE, key)
  }

  get checkRegex () {
    const key = UNDERSCORE + MODE_CHECK_IGNORE

    if (this[key]) {
      return this[key]
    }

    return this._make(MODE_CHECK_IGNORE, key)
  }

  _make (mode, key) {
    const str = pinWildcards(
      mode === MODE_IGNORE
        ? this.regexPrefix
        .replace(REGEX_REPLACE_TRAILING_WILDCARD, replaceTrailingWildcard)
        .replace(REGEX_REPLACE_TRAILING_DOUBLESTAR, replaceTrailingDoublestar)
        : checkSourceOf(this.body, this.regexPrefix)
    )

    const regex = this.ignoreCase
      ? new RegExp(str, 'i')
      : new RegExp(str)

    return define(this, key, regex)
  }
}

const hasTrailingBackslash = str => {
  let count = 0

  while (str[str.length - count - 1] === ESCAPE) {
    count ++
  }

  return count % 2 === 1
}

// Read a line the way git does: when `stripLineEnd` is set (an unsplit array
//   or object pattern), drop any trailing blank lines along with the LF
//   before each and at most one CR at the end of the line; then trim trailing
//   spaces in the same backward pass. Git trims spaces only, and a space
//   escaped by an odd run of backslashes stays, unescaped, as the last one.
// Scanned from the end: a regular expression can only try each start in
//   turn, which is quadratic over a long run of spaces or backslashes.
// 'a  ' -> 'a';  'a\ ' -> 'a ';  'a\\ ' -> 'a\\';  'a\t' -> 'a\t'
// 'a\r\n' -> 'a';  'a\r\r' -> 'a\r';  'a\n\r' -> 'a'
const trimEnd = (body, stripLineEnd) => {
  let lineEnd = body.length
  let end

  for (;;) {
    if (stripLineEnd && body[lineEnd - 1] === '\r') {
      lineEnd --
    }

    end = lineEnd

    while (body[end - 1] === SPACE) {
      end --
    }

    if (!stripLineEnd || body[end - 1] !== '\n') {
      break
    }

    lineEnd = end - 1
  }

  if (end === lineEnd) {
    return body.slice(0, lineEnd)
  }

  let backslashes = 0

  while (body[end - backslashes - 1] === ESCAPE) {
    backslashes ++
  }

  return backslashes % 2
    ? body.slice(0, end - 1) + SPACE
    : body.slice(0, end)
}

const createRule = (
  pattern,
  mark,
  ignoreCase,
  stripLineEnd,
  stripBOM
) => {
  // Git drops a BOM before it reads the first line, so before anything else.
  let body = stripBOM && pattern[0] === BOM
    ? pattern.slice(1)
    : pattern

  // > A line starting with # serves as a comment.
  if (body[0] === '#') {
    return
  }

  let negative = false

  // > An optional prefix "!" which negates the pattern;
  if (body[0] === '!') {
    negative = true
    body = body.slice(1)
  }

  // Normalize the body before checking which slashes anchor the pattern.
  //   Otherwise `bar/ ` is mistaken for a pattern containing an inner slash.
  //   A line from `splitPattern` has already lost its line ending, so only a
  //   trailing space remains to trim there.
  const last = body[body.length - 1]

  if (
    last === SPACE
    || stripLineEnd && (last === '\r' || last === '\n')
  ) {
    body = trimEnd(body, stripLineEnd)
  }

  // > A blank line matches no files, so it can serve as a separator for
  // >   readability.
  // Nor does a lone "!", a pattern ending on an unpaired backslash, or
  //   anything else left empty here: an empty pattern would compile to a
  //   regex matching every path.
  if (!body || hasTrailingBackslash(body)) {
    return
  }

  body = body
  // > Put a backslash ("\") in front of the first "!" for patterns that
  // >   begin with a literal "!", for example, `"\!important!.txt"`.
  .replace(REGEX_REPLACE_LEADING_EXCAPED_EXCLAMATION, '!')
  // > Put a backslash ("\") in front of the first hash for patterns that
  // >   begin with a hash.
  .replace(REGEX_REPLACE_LEADING_EXCAPED_HASH, '#')

  const regexPrefix = makeRegexPrefix(body)

  return new IgnoreRule(
    pattern,
    mark,
    body,
    ignoreCase,
    negative,
    regexPrefix
  )
}

class RuleManager {
  constructor (ignoreCase) {
    this._ignoreCase = ignoreCase
    this._rules = []

    // How many of the rules git would tag `EXC_FLAG_NODIR`.
    //
    // The scan uses it to decide, once for the whole set, whether handing
    //   those rules the basename is worth what it costs the others. The
    //   shortcut saves a full-path scan on every rule it applies to and costs
    //   a check on every rule it does not, so a set where almost nothing is
    //   basename-only comes out behind -- a 955 pattern set with 44 of them
    //   measured 19% slower with the shortcut always on.
    //
    // Deciding this by measurement rather than by meaning is safe: a
    //   basename-only pattern gives the very same answer against the whole
    //   path, it just takes longer to say so. The choice can only change how
    //   fast the scan runs, never what it returns.
    this._basenameCount = 0
  }

  _add (pattern, index) {
    // #32
    if (pattern && pattern[KEY_IGNORE]) {
      this._rules = this._rules.concat(pattern._rules._rules)
      this._basenameCount += pattern._rules._basenameCount
      this._added = true
      return
    }

    const isStr = isString(pattern)
    const raw = isStr
      ? pattern
      : pattern.pattern

    const rule = checkPattern(raw)
      && createRule(
        raw,
        isStr ? UNDEFINED : pattern.mark,
        this._ignoreCase,
        !this._split,
        this._stripBOM && !index
      )

    if (rule) {
      this._added = true
      this._rules.push(rule)

      // Deliberately not `rule._basenameOnly`: reading that would materialise
      //   the rule's own copy, and the whole point of leaving it lazy is that
      //   a rule which is compiled and never matched never pays for it.
      if (matchesBasename(rule.body)) {
        this._basenameCount ++
      }
    }
  }

  // @param {Array<string> | string | Ignore} pattern
  add (pattern) {
    this._added = false
    this._split = isString(pattern)
    this._stripBOM = !this._split || pattern[0] === BOM

    makeArray(
      this._split
        ? splitPattern(pattern)
        : pattern
    ).forEach(this._add, this)

    if (this._added) {
      this._literalRules = UNDEFINED
    }

    return this._added
  }

  // Match the literal 'abc/' for `checkIgnore`, last rule wins. Only a rule
  //   ending in a wildcard can match it (see `checkSourceOf`), so the rest
  //   are left out once, rather than tested or compiled for every path.
  testLiteral (path) {
    const rules = this._literalRules || (
      this._literalRules = this._rules.filter(
        ({body}) => body[body.length - (
          body[body.length - 1] === SLASH ? 2 : 1
        )] === '*'
      )
    )

    let ignored = false
    let unignored = false
    let matchedRule

    for (let index = rules.length - 1; index >= 0; index --) {
      const rule = rules[index]

      if (rule.checkRegex.test(path)) {
        ignored = !rule.negative
        unignored = rule.negative
        matchedRule = rule.negative
          ? UNDEFINED
          : rule
        break
      }
    }

    const ret = {
      ignored,
      unignored
    }

    if (matchedRule) {
      ret.rule = matchedRule
    }

    return ret
  }

  // Test one single path without recursively checking parent directories
  //
  // - mode `string` either `MODE_IGNORE` or `MODE_CHECK_IGNORE`

  // @returns {TestResult}
  test (path, mode) {
    // Most of a .gitignore is patterns with no slash in them, and running
    //   those against the whole path makes the regular expression engine walk
    //   every directory name on the way to the only segment that could match.
    //   Handing them the basename instead is what git does, and it is where
    //   the time in a directory walk goes: the rule scan was two thirds of it.
    const rules = this._rules
    const {length} = rules

    const shortcut = this._basenameCount * 2 >= length

    const basename = shortcut
      ? basenameOf(path)
      : path

    // The last rule to match decides, as in git, and it is the rule
    //   `git check-ignore -v` reports, so the scan runs from the end and stops
    //   at the first match.
    // A plain loop rather than `forEach`, so that `path`, `basename` and
    //   `shortcut` are locals. As a callback they became closure variables,
    //   and reaching for one of those once per rule cost 10% of a scan over a
    //   large rule set -- more than the shortcut they were there to serve.
    for (let index = length - 1; index >= 0; index --) {
      const rule = rules[index]

      if (rule[mode].test(
        shortcut && rule._basenameOnly
          ? basename
          : path
      )) {
        const {negative} = rule

        const ret = {
          ignored: !negative,
          unignored: negative
        }

        if (!negative) {
          ret.rule = rule
        }

        return ret
      }
    }

    return {
      ignored: false,
      unignored: false
    }
  }
}

const throwError = (message, Ctor) => {
  throw new Ctor(message)
}

const checkPath = (path, originalPath, doThrow) => {
  if (!isString(path)) {
    return doThrow(
      `path must be a string, but got \`${originalPath}\``,
      TypeError
    )
  }

  // We don't know if we should ignore EMPTY, so throw
  if (!path) {
    return doThrow(`path must not be empty`, TypeError)
  }

  // Check if it is a relative path
  if (checkPath.isNotRelative(path)) {
    const r = '`path.relative()`d'
    return doThrow(
      `path should be a ${r} string, but got "${originalPath}"`,
      RangeError
    )
  }

  return true
}

// > pathname should be a `path.relative()`d one
//
// The same thing `REGEX_TEST_INVALID_PATH` says, spelled out: a path is not
//   relative if it begins with a separator, or with `./` or `../`, or is
//   nothing but `.` or `..`. Every match is decided by the first three
//   characters, and this runs on every path handed to the library -- where it
//   was 55% of a cached lookup, more than the cache lookup itself.
const isNotRelative = path => {
  const first = path.charCodeAt(0)

  if (first === SLASH_CODE) {
    return true
  }

  if (first !== DOT_CODE) {
    return false
  }

  // '.'
  if (path.length === 1) {
    return true
  }

  const second = path.charCodeAt(1)

  // './'
  if (second === SLASH_CODE) {
    return true
  }

  if (second !== DOT_CODE) {
    return false
  }

  // '..' or '../'
  return path.length === 2 || path.charCodeAt(2) === SLASH_CODE
}

checkPath.isNotRelative = isNotRelative

// On windows, the following function will be replaced
/* istanbul ignore next *~u002f
checkPath.convert = p => p


const convertPath = target =>
  isString(target) && checkPath.convert(target)


class Ignore {
  constructor ({
    ignorecase = true,
    ignoreCase = ignorecase,
    allowRelativePaths = false
  } = {}) {
    define(this, KEY_IGNORE, true)

    this._rules = new RuleManager(ignoreCase)
    this._strictPathCheck = !allowRelativePaths
    this._initCache()
  }

  _initCache () {
    // A cache for the result of `.ignores()`
    this._ignoreCache = Object.create(null)

    // A cache for the result of `.test()`
    this._testCache = Object.create(null)
  }

  add (pattern) {
    if (this._rules.add(pattern)) {
      // Some rules have just added to the ignore,
      //   making the behavior changed,
      //   so we need to re-initialize the result cache
      this._initCache()
    }

    return this
  }

  // legacy
  addPattern (pattern) {
    return this.add(pattern)
  }

  // @returns {TestResult}
  _test (originalPath, cache, path) {
    checkPath(
      path,
      originalPath,
      this._strictPathCheck
        ? throwError
        : RETURN_FALSE
    )

    return path
      ? this._t(path, cache)
      : {
        ignored: false,
        unignored: false
      }
  }

  checkIgnore (target) {
    // A Windows path is converted first, so that a directory given with a
    //   trailing separator, `\` or `/`, is told the same way
    const path = convertPath(target)

    // If the path does not end with a slash, `.ignores()` is much equivalent
    //   to `git check-ignore`
    if (!path || path.charCodeAt(path.length - 1) !== SLASH_CODE) {
      return this._test(target, this._testCache, path)
    }

    // Like `git check-ignore`: a directory excluded by itself or by an
    //   ancestor settles it, and only then is the literal 'abc/' matched
    //   against the rules (see `checkSourceOf`).
    const dir = this._t(path, this._testCache)

    if (dir.ignored) {
      return dir
    }

    const literal = this._rules.testLiteral(path)

    return literal.ignored || literal.unignored
      ? literal
      : dir
  }

  _t (
    // The path to be tested
    path,

    // The cache for the result of a certain checking
    cache
  ) {
    // Every cached result is an object, so one read both tells a hit and
    //   fetches it, where `in` and then a read hashed the path twice.
    const cached = cache[path]

    if (cached) {
      return cached
    }

    const parentPath = parentOf(path)

    // If the path contains a parent directory, check the parent first
    const parent = parentPath
      ? this._t(parentPath, cache)
      : UNDEFINED

    return cache[path] = parent && parent.ignored
      // > It is not possible to re-include a file if a parent directory of
      // >   that file is excluded.
      ? parent
      : this._rules.test(path, MODE_IGNORE)
  }

  ignores (path) {
    return this._test(path, this._ignoreCache, convertPath(path)).ignored
  }

  createFilter () {
    return path => !this.ignores(path)
  }

  filter (paths) {
    return makeArray(paths).filter(this.createFilter())
  }

  // @returns {TestResult}
  test (path) {
    return this._test(path, this._testCache, convertPath(path))
  }
}

const factory = options => new Ignore(options)

const isPathValid = path =>
  checkPath(convertPath(path), path, RETURN_FALSE)

/* istanbul ignore next *~u002f
const setupWindows = () => {
  /* eslint no-control-regex: "off" *~u002f
  const makePosix = str => /^\\\\\?\\/.test(str)
  || /["<>|\u0000-\u001F]+/u.test(str)
    ? str
    : str.replace(/\\/g, '/')

  checkPath.convert = makePosix

  // 'C:\\foo'     <- 'C:\\foo' has been converted to 'C:/'
  // 'd:\\foo'
  const REGEX_TEST_WINDOWS_PATH_ABSOLUTE = /^[a-z]:\//i
  checkPath.isNotRelative = path =>
    REGEX_TEST_WINDOWS_PATH_ABSOLUTE.test(path)
    || isNotRelative(path)
}


// Windows
// --------------------------------------------------------------
/* istanbul ignore next *~u002f
if (
  // Detect `process` so that it can run in browsers.
  typeof process !== 'undefined'
  && process.platform === 'win32'
) {
  setupWindows()
}

// COMMONJS_EXPORTS ////////////////////////////////////////////////////////////

module.exports = factory

// Although it is an anti-pattern,
//   it is still widely misused by a lot of libraries in github
// Ref: https://github.com/search?q=ignore.default%28%29&type=code
factory.default = factory

module.exports.isPathValid = isPathValid

// For testing purposes
define(module.exports, Symbol.for('setupWindows'), setupWindows)


/***~u002f })*/}),

/***/ 744:
/***/ __deferred(() => {/*((module) => {

/**
 * Helpers.
 *~u002f

var s = 1000;
var m = s * 60;
var h = m * 60;
var d = h * 24;
var w = d * 7;
var y = d * 365.25;

/**
 * Parse or format the given `val`.
 *
 * Options:
 *
 *  - `long` verbose formatting [false]
 *
 * @param {String|Number} val
 * @param {Object} [options]
 * @throws {Error} throw an error if val is not a non-empty string or a number
 * @return {String|Number}
 * @api public
 *~u002f

module.exports = function (val, options) {
  options = options || {};
  var type = typeof val;
  if (type === 'string' && val.length > 0) {
    return parse(val);
  } else if (type === 'number' && isFinite(val)) {
    return options.long ? fmtLong(val) : fmtShort(val);
  }
  throw new Error(
    'val is not a non-empty string or a valid number. val=' +
      JSON.stringify(val)
  );
};

/**
 * Parse the given `str` and return milliseconds.
 *
 * @param {String} str
 * @return {Number}
 * @api private
 *~u002f

function parse(str) {
  str = String(str);
  if (str.length > 100) {
    return;
  }
  var match = /^(-?(?:\d+)?\.?\d+) *(milliseconds?|msecs?|ms|seconds?|secs?|s|minutes?|mins?|m|hours?|hrs?|h|days?|d|weeks?|w|years?|yrs?|y)?$/i.exec(
    str
  );
  if (!match) {
    return;
  }
  var n = parseFloat(match[1]);
  var type = (match[2] || 'ms').toLowerCase();
  switch (type) {
    case 'years':
    case 'year':
    case 'yrs':
    case 'yr':
    case 'y':
      return n * y;
    case 'weeks':
    case 'week':
    case 'w':
      return n * w;
    case 'days':
    case 'day':
    case 'd':
      return n * d;
    case 'hours':
    case 'hour':
    case 'hrs':
    case 'hr':
    case 'h':
      return n * h;
    case 'minutes':
    case 'minute':
    case 'mins':
    case 'min':
    case 'm':
      return n * m;
    case 'seconds':
    case 'second':
    case 'secs':
    case 'sec':
    case 's':
      return n * s;
    case 'milliseconds':
    case 'millisecond':
    case 'msecs':
    case 'msec':
    case 'ms':
      return n;
    default:
      return undefined;
  }
}

/**
 * Short format for `ms`.
 *
 * @param {Number} ms
 * @return {String}
 * @api private
 *~u002f

function fmtShort(ms) {
  var msAbs = Math.abs(ms);
  if (msAbs >= d) {
    return Math.round(ms / d) + 'd';
  }
  if (msAbs >= h) {
    return Math.round(ms / h) + 'h';
  }
  if (msAbs >= m) {
    return Math.round(ms / m) + 'm';
  }
  if (msAbs >= s) {
    return Math.round(ms / s) + 's';
  }
  return ms + 'ms';
}

/**
 * Long format for `ms`.
 *
 * @param {Number} ms
 * @return {String}
 * @api private
 *~u002f

function fmtLong(ms) {
  var msAbs = Math.abs(ms);
  if (msAbs >= d) {
    return plural(ms, msAbs, d, 'day');
  }
  if (msAbs >= h) {
    return plural(ms, msAbs, h, 'hour');
  }
  if (msAbs >= m) {
    return plural(ms, msAbs, m, 'minute');
  }
  if (msAbs >= s) {
    return plural(ms, msAbs, s, 'second');
  }
  return ms + ' ms';
}

/**
 * Pluralization helper.
 *~u002f

function plural(ms, msAbs, n, name) {
  var isPlural = msAbs >= n * 1.5;
  return Math.round(ms / n) + ' ' + name + (isPlural ? 's' : '');
}


/***~u002f })*/}),

/***/ 313:
/***/ ((module) => {

module.exports = Pend;

function Pend() {
  this.pending = 0;
  this.max = Infinity;
  this.listeners = [];
  this.waiting = [];
  this.error = null;
}

Pend.prototype.go = function(fn) {
  if (this.pending < this.max) {
    pendGo(this, fn);
  } else {
    this.waiting.push(fn);
  }
};

Pend.prototype.wait = function(cb) {
  if (this.pending === 0) {
    cb(this.error);
  } else {
    this.listeners.push(cb);
  }
};

Pend.prototype.hold = function() {
  return pendHold(this);
};

function pendHold(self) {
  self.pending += 1;
  var called = false;
  return onCb;
  function onCb(err) {
    if (called) throw new Error("callback called twice");
    called = true;
    self.error = self.error || err;
    self.pending -= 1;
    if (self.waiting.length > 0 && self.pending < self.max) {
      pendGo(self, self.waiting.shift());
    } else if (self.pending === 0) {
      var listeners = self.listeners;
      self.listeners = [];
      listeners.forEach(cbListener);
    }
  }
  function cbListener(listener) {
    listener(self.error);
  }
}

function pendGo(self, fn) {
  fn(pendHold(self));
}


/***/ }),

/***/ 595:
/***/ __deferred(() => {/*((module) => {



const WIN_SLASH = '\\\\/';
const WIN_NO_SLASH = `[^${WIN_SLASH}]`;

const DEFAULT_MAX_EXTGLOB_RECURSION = 0;

/**
 * Posix glob regex
 *~u002f

const DOT_LITERAL = '\\.';
const PLUS_LITERAL = '\\+';
const QMARK_LITERAL = '\\?';
const SLASH_LITERAL = '\\/';
const ONE_CHAR = '(?=.)';
const QMARK = '[^/]';
const END_ANCHOR = `(?:${SLASH_LITERAL}|$)`;
const START_ANCHOR = `(?:^|${SLASH_LITERAL})`;
const DOTS_SLASH = `${DOT_LITERAL}{1,2}${END_ANCHOR}`;
const NO_DOT = `(?!${DOT_LITERAL})`;
const NO_DOTS = `(?!${START_ANCHOR}${DOTS_SLASH})`;
const NO_DOT_SLASH = `(?!${DOT_LITERAL}{0,1}${END_ANCHOR})`;
const NO_DOTS_SLASH = `(?!${DOTS_SLASH})`;
const QMARK_NO_DOT = `[^.${SLASH_LITERAL}]`;
const STAR = `${QMARK}*?`;
const SEP = '/';

const POSIX_CHARS = {
  DOT_LITERAL,
  PLUS_LITERAL,
  QMARK_LITERAL,
  SLASH_LITERAL,
  ONE_CHAR,
  QMARK,
  END_ANCHOR,
  DOTS_SLASH,
  NO_DOT,
  NO_DOTS,
  NO_DOT_SLASH,
  NO_DOTS_SLASH,
  QMARK_NO_DOT,
  STAR,
  START_ANCHOR,
  SEP
};

/**
 * Windows glob regex
 *~u002f

const WINDOWS_CHARS = {
  ...POSIX_CHARS,

  SLASH_LITERAL: `[${WIN_SLASH}]`,
  QMARK: WIN_NO_SLASH,
  STAR: `${WIN_NO_SLASH}*?`,
  DOTS_SLASH: `${DOT_LITERAL}{1,2}(?:[${WIN_SLASH}]|$)`,
  NO_DOT: `(?!${DOT_LITERAL})`,
  NO_DOTS: `(?!(?:^|[${WIN_SLASH}])${DOT_LITERAL}{1,2}(?:[${WIN_SLASH}]|$))`,
  NO_DOT_SLASH: `(?!${DOT_LITERAL}{0,1}(?:[${WIN_SLASH}]|$))`,
  NO_DOTS_SLASH: `(?!${DOT_LITERAL}{1,2}(?:[${WIN_SLASH}]|$))`,
  QMARK_NO_DOT: `[^.${WIN_SLASH}]`,
  START_ANCHOR: `(?:^|[${WIN_SLASH}])`,
  END_ANCHOR: `(?:[${WIN_SLASH}]|$)`,
  SEP: '\\'
};

/**
 * POSIX Bracket Regex
 *~u002f

const POSIX_REGEX_SOURCE = {
  __proto__: null,
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  ascii: '\\x00-\\x7F',
  blank: ' \\t',
  cntrl: '\\x00-\\x1F\\x7F',
  digit: '0-9',
  graph: '\\x21-\\x7E',
  lower: 'a-z',
  print: '\\x20-\\x7E ',
  punct: '\\-!"#$%&\'()\\*+,./:;<=>?@[\\]^_`{|}~',
  space: ' \\t\\r\\n\\v\\f',
  upper: 'A-Z',
  word: 'A-Za-z0-9_',
  xdigit: 'A-Fa-f0-9'
};

module.exports = {
  DEFAULT_MAX_EXTGLOB_RECURSION,
  MAX_LENGTH: 1024 * 64,
  POSIX_REGEX_SOURCE,

  // regular expressions
  REGEX_BACKSLASH: /\\(?![*+?^${}(|)[\]])/g,
  REGEX_NON_SPECIAL_CHARS: /^[^@![\].,$*+?^{}()|\\/]+/,
  REGEX_SPECIAL_CHARS: /[-*+?.^${}(|)[\]]/,
  REGEX_SPECIAL_CHARS_BACKREF: /(\\?)((\W)(\3*))/g,
  REGEX_SPECIAL_CHARS_GLOBAL: /([-*+?.^${}(|)[\]])/g,
  REGEX_REMOVE_BACKSLASH: /(?:\[.*?[^\\]\]|\\(?=.))/g,

  // Replace globs with equivalent patterns to reduce parsing time.
  REPLACEMENTS: {
    __proto__: null,
    '***': '*',
    '**~u002f**': '**',
    '**~u002f**~u002f**': '**'
  },

  // Digits
  CHAR_0: 48, /* 0 *~u002f
  CHAR_9: 57, /* 9 *~u002f

  // Alphabet chars.
  CHAR_UPPERCASE_A: 65, /* A *~u002f
  CHAR_LOWERCASE_A: 97, /* a *~u002f
  CHAR_UPPERCASE_Z: 90, /* Z *~u002f
  CHAR_LOWERCASE_Z: 122, /* z *~u002f

  CHAR_LEFT_PARENTHESES: 40, /* ( *~u002f
  CHAR_RIGHT_PARENTHESES: 41, /* ) *~u002f

  CHAR_ASTERISK: 42, /* * *~u002f

  // Non-alphabetic chars.
  CHAR_AMPERSAND: 38, /* & *~u002f
  CHAR_AT: 64, /* @ *~u002f
  CHAR_BACKWARD_SLASH: 92, /* \ *~u002f
  CHAR_CARRIAGE_RETURN: 13, /* \r *~u002f
  CHAR_CIRCUMFLEX_ACCENT: 94, /* ^ *~u002f
  CHAR_COLON: 58, /* : *~u002f
  CHAR_COMMA: 44, /* , *~u002f
  CHAR_DOT: 46, /* . *~u002f
  CHAR_DOUBLE_QUOTE: 34, /* " *~u002f
  CHAR_EQUAL: 61, /* = *~u002f
  CHAR_EXCLAMATION_MARK: 33, /* ! *~u002f
  CHAR_FORM_FEED: 12, /* \f *~u002f
  CHAR_FORWARD_SLASH: 47, /* / *~u002f
  CHAR_GRAVE_ACCENT: 96, /* ` *~u002f
  CHAR_HASH: 35, /* # *~u002f
  CHAR_HYPHEN_MINUS: 45, /* - *~u002f
  CHAR_LEFT_ANGLE_BRACKET: 60, /* < *~u002f
  CHAR_LEFT_CURLY_BRACE: 123, /* { *~u002f
  CHAR_LEFT_SQUARE_BRACKET: 91, /* [ *~u002f
  CHAR_LINE_FEED: 10, /* \n *~u002f
  CHAR_NO_BREAK_SPACE: 160, /* \u00A0 *~u002f
  CHAR_PERCENT: 37, /* % *~u002f
  CHAR_PLUS: 43, /* + *~u002f
  CHAR_QUESTION_MARK: 63, /* ? *~u002f
  CHAR_RIGHT_ANGLE_BRACKET: 62, /* > *~u002f
  CHAR_RIGHT_CURLY_BRACE: 125, /* } *~u002f
  CHAR_RIGHT_SQUARE_BRACKET: 93, /* ] *~u002f
  CHAR_SEMICOLON: 59, /* ; *~u002f
  CHAR_SINGLE_QUOTE: 39, /* ' *~u002f
  CHAR_SPACE: 32, /*   *~u002f
  CHAR_TAB: 9, /* \t *~u002f
  CHAR_UNDERSCORE: 95, /* _ *~u002f
  CHAR_VERTICAL_LINE: 124, /* | *~u002f
  CHAR_ZERO_WIDTH_NOBREAK_SPACE: 65279, /* \uFEFF *~u002f

  /**
   * Create EXTGLOB_CHARS
   *~u002f

  extglobChars(chars) {
    return {
      '!': { type: 'negate', open: '(?:(?!(?:', close: `))${chars.STAR})` },
      '?': { type: 'qmark', open: '(?:', close: ')?' },
      '+': { type: 'plus', open: '(?:', close: ')+' },
      '*': { type: 'star', open: '(?:', close: ')*' },
      '@': { type: 'at', open: '(?:', close: ')' }
    };
  },

  /**
   * Create GLOB_CHARS
   *~u002f

  globChars(win32) {
    return win32 === true ? WINDOWS_CHARS : POSIX_CHARS;
  }
};


/***~u002f })*/}),

/***/ 265:
/***/ __deferred(() => {/*((module, __unused_webpack_exports, __nccwpck_require__) => {



const constants = __nccwpck_require__(595);
const utils = __nccwpck_require__(59);

/**
 * Constants
 *~u002f

const {
  MAX_LENGTH,
  POSIX_REGEX_SOURCE,
  REGEX_NON_SPECIAL_CHARS,
  REGEX_SPECIAL_CHARS_BACKREF,
  REPLACEMENTS
} = constants;

/**
 * Helpers
 *~u002f

const expandRange = (args, options) => {
  if (typeof options.expandRange === 'function') {
    return options.expandRange(...args, options);
  }

  args.sort();
  const value = `[${args.join('-')}]`;

  try {
    /* eslint-disable-next-line no-new *~u002f
    new RegExp(value);
  } catch (ex) {
    return args.map(v => utils.escapeRegex(v)).join('..');
  }

  return value;
};

/**
 * Create the message for a syntax error
 *~u002f

const syntaxError = (type, char) => {
  return `Missing ${type}: "${char}" - use "\\\\${char}" to match literal characters`;
};

const splitTopLevel = input => {
  const parts = [];
  let bracket = 0;
  let paren = 0;
  let quote = 0;
  let value = '';
  let escaped = false;

  for (const ch of input) {
    if (escaped === true) {
      value += ch;
      escaped = false;
      continue;
    }

    if (ch === '\\') {
      value += ch;
      escaped = true;
      continue;
    }

    if (ch === '"') {
      quote = quote === 1 ? 0 : 1;
      value += ch;
      continue;
    }

    if (quote === 0) {
      if (ch === '[') {
        bracket++;
      } else if (ch === ']' && bracket > 0) {
        bracket--;
      } else if (bracket === 0) {
        if (ch === '(') {
          paren++;
        } else if (ch === ')' && paren > 0) {
          paren--;
        } else if (ch === '|' && paren === 0) {
          parts.push(value);
          value = '';
          continue;
        }
      }
    }

    value += ch;
  }

  parts.push(value);
  return parts;
};

const isPlainBranch = branch => {
  let escaped = false;

  for (const ch of branch) {
    if (escaped === true) {
      escaped = false;
      continue;
    }

    if (ch === '\\') {
      escaped = true;
      continue;
    }

    if (/[?*+@!()[\]{}]/.test(ch)) {
      return false;
    }
  }

  return true;
};

const normalizeSimpleBranch = branch => {
  let value = branch.trim();
  let changed = true;

  while (changed === true) {
    changed = false;

    if (/^@\([^\\()[\]{}|]+\)$/.test(value)) {
      value = value.slice(2, -1);
      changed = true;
    }
  }

  if (!isPlainBranch(value)) {
    return;
  }

  return value.replace(/\\(.)/g, '$1');
};

const hasRepeatedCharPrefixOverlap = branches => {
  const values = branches.map(normalizeSimpleBranch).filter(Boolean);

  for (let i = 0; i < values.length; i++) {
    for (let j = i + 1; j < values.length; j++) {
      const a = values[i];
      const b = values[j];
      const char = a[0];

      if (!char || a !== char.repeat(a.length) || b !== char.repeat(b.length)) {
        continue;
      }

      if (a === b || a.startsWith(b) || b.startsWith(a)) {
        return true;
      }
    }
  }

  return false;
};

const parseRepeatedExtglob = (pattern, requireEnd = true) => {
  if ((pattern[0] !== '+' && pattern[0] !== '*') || pattern[1] !== '(') {
    return;
  }

  let bracket = 0;
  let paren = 0;
  let quote = 0;
  let escaped = false;

  for (let i = 1; i < pattern.length; i++) {
    const ch = pattern[i];

    if (escaped === true) {
      escaped = false;
      continue;
    }

    if (ch === '\\') {
      escaped = true;
      continue;
    }

    if (ch === '"') {
      quote = quote === 1 ? 0 : 1;
      continue;
    }

    if (quote === 1) {
      continue;
    }

    if (ch === '[') {
      bracket++;
      continue;
    }

    if (ch === ']' && bracket > 0) {
      bracket--;
      continue;
    }

    if (bracket > 0) {
      continue;
    }

    if (ch === '(') {
      paren++;
      continue;
    }

    if (ch === ')') {
      paren--;

      if (paren === 0) {
        if (requireEnd === true && i !== pattern.length - 1) {
          return;
        }

        return {
          type: pattern[0],
          body: pattern.slice(2, i),
          end: i
        };
      }
    }
  }
};

const buildCharClassStar = chars => {
  const source = chars.length === 1
    ? utils.escapeRegex(chars[0])
    : `[${chars.map(ch => utils.escapeRegex(ch)).join('')}]`;

  return `${source}*`;
};

const getStarExtglobSequenceChars = pattern => {
  let index = 0;
  const chars = [];

  while (index < pattern.length) {
    const match = parseRepeatedExtglob(pattern.slice(index), false);

    if (!match || match.type !== '*') {
      return;
    }

    const branches = splitTopLevel(match.body).map(branch => branch.trim());
    if (branches.length !== 1) {
      return;
    }

    const branch = normalizeSimpleBranch(branches[0]);
    if (!branch || branch.length !== 1) {
      return;
    }

    chars.push(branch);
    index += match.end + 1;
  }

  if (chars.length < 1) {
    return;
  }

  return chars;
};

const repeatedExtglobRecursion = pattern => {
  let depth = 0;
  let value = pattern.trim();
  let match = parseRepeatedExtglob(value);

  while (match) {
    depth++;
    value = match.body.trim();
    match = parseRepeatedExtglob(value);
  }

  return depth;
};

const analyzeRepeatedExtglob = (body, options) => {
  if (options.maxExtglobRecursion === false) {
    return { risky: false };
  }

  const max =
    typeof options.maxExtglobRecursion === 'number'
      ? options.maxExtglobRecursion
      : constants.DEFAULT_MAX_EXTGLOB_RECURSION;

  const branches = splitTopLevel(body).map(branch => branch.trim());

  if (branches.length > 1) {
    if (
      branches.some(branch => branch === '') ||
      branches.some(branch => /^[*?]+$/.test(branch)) ||
      hasRepeatedCharPrefixOverlap(branches)
    ) {
      return { risky: true };
    }
  }

  // A repeated extglob is "risky" (prone to catastrophic backtracking) when a
  // branch is itself a `*(...)` sequence, since that nests an unbounded quantifier
  // inside the outer `+(...)`/`*(...)`. When *every* branch reduces to single
  // characters we can emit one flat, ReDoS-safe character class that preserves the
  // meaning of ALL branches (e.g. `+(*(a)|*(b))` -> `[ab]*`), rather than dropping
  // every branch but the first.
  const safeChars = [];
  let sawStarSequence = false;
  let combinable = true;

  for (const branch of branches) {
    const chars = getStarExtglobSequenceChars(branch);
    if (chars) {
      sawStarSequence = true;
      safeChars.push(...chars);
      continue;
    }

    const literal = normalizeSimpleBranch(branch);
    if (literal && literal.length === 1) {
      safeChars.push(literal);
      continue;
    }

    combinable = false;

    if (repeatedExtglobRecursion(branch) > max) {
      return { risky: true };
    }
  }

  if (sawStarSequence) {
    return combinable
      ? { risky: true, safeOutput: buildCharClassStar([...new Set(safeChars)]) }
      : { risky: true };
  }

  return { risky: false };
};

/**
 * Parse the given input string.
 * @param {String} input
 * @param {Object} options
 * @return {Object}
 *~u002f

const parse = (input, options) => {
  if (typeof input !== 'string') {
    throw new TypeError('Expected a string');
  }

  input = REPLACEMENTS[input] || input;

  const opts = { ...options };
  const max = typeof opts.maxLength === 'number' ? Math.min(MAX_LENGTH, opts.maxLength) : MAX_LENGTH;

  let len = input.length;
  if (len > max) {
    throw new SyntaxError(`Input length: ${len}, exceeds maximum allowed length: ${max}`);
  }

  const bos = { type: 'bos', value: '', output: opts.prepend || '' };
  const tokens = [bos];

  const capture = opts.capture ? '' : '?:';

  // create constants based on platform, for windows or posix
  const PLATFORM_CHARS = constants.globChars(opts.windows);
  const EXTGLOB_CHARS = constants.extglobChars(PLATFORM_CHARS);

  const {
    DOT_LITERAL,
    PLUS_LITERAL,
    SLASH_LITERAL,
    ONE_CHAR,
    DOTS_SLASH,
    NO_DOT,
    NO_DOT_SLASH,
    NO_DOTS_SLASH,
    QMARK,
    QMARK_NO_DOT,
    STAR,
    START_ANCHOR
  } = PLATFORM_CHARS;

  const globstar = opts => {
    return `(${capture}(?:(?!${START_ANCHOR}${opts.dot ? DOTS_SLASH : DOT_LITERAL}).)*?)`;
  };

  const nodot = opts.dot ? '' : NO_DOT;
  const qmarkNoDot = opts.dot ? QMARK : QMARK_NO_DOT;
  let star = opts.bash === true ? globstar(opts) : STAR;

  if (opts.capture) {
    star = `(${star})`;
  }

  // minimatch options support
  if (typeof opts.noext === 'boolean') {
    opts.noextglob = opts.noext;
  }

  const state = {
    input,
    index: -1,
    start: 0,
    dot: opts.dot === true,
    consumed: '',
    output: '',
    prefix: '',
    backtrack: false,
    negated: false,
    brackets: 0,
    braces: 0,
    parens: 0,
    quotes: 0,
    globstar: false,
    tokens
  };

  input = utils.removePrefix(input, state);
  len = input.length;

  const extglobs = [];
  const braces = [];
  const stack = [];
  let prev = bos;
  let value;

  /**
   * Tokenizing helpers
   *~u002f

  const eos = () => state.index === len - 1;
  const peek = state.peek = (n = 1) => input[state.index + n];
  const advance = state.advance = () => input[++state.index] || '';
  const remaining = () => input.slice(state.index + 1);
  const consume = (value = '', num = 0) => {
    state.consumed += value;
    state.index += num;
  };

  const append = token => {
    state.output += token.output != null ? token.output : token.value;
    consume(token.value);
  };

  const negate = () => {
    let count = 1;

    while (peek() === '!' && (peek(2) !== '(' || peek(3) === '?')) {
      advance();
      state.start++;
      count++;
    }

    if (count % 2 === 0) {
      return false;
    }

    state.negated = true;
    state.start++;
    return true;
  };

  const increment = type => {
    state[type]++;
    stack.push(type);
  };

  const decrement = type => {
    state[type]--;
    stack.pop();
  };

  /**
   * Push tokens onto the tokens array. This helper speeds up
   * tokenizing by 1) helping us avoid backtracking as much as possible,
   * and 2) helping us avoid creating extra tokens when consecutive
   * characters are plain text. This improves performance and simplifies
   * lookbehinds.
   *~u002f

  const push = tok => {
    if (prev.type === 'globstar') {
      const isBrace = state.braces > 0 && (tok.type === 'comma' || tok.type === 'brace');
      const isExtglob = tok.extglob === true || (extglobs.length && (tok.type === 'pipe' || tok.type === 'paren'));

      if (tok.type !== 'slash' && tok.type !== 'paren' && !isBrace && !isExtglob) {
        state.output = state.output.slice(0, -prev.output.length);
        prev.type = 'star';
        prev.value = '*';
        prev.output = star;
        state.output += prev.output;
      }
    }

    if (extglobs.length && tok.type !== 'paren') {
      extglobs[extglobs.length - 1].inner += tok.value;
    }

    if (tok.value || tok.output) append(tok);
    if (prev && prev.type === 'text' && tok.type === 'text') {
      prev.output = (prev.output || prev.value) + tok.value;
      prev.value += tok.value;
      return;
    }

    tok.prev = prev;
    tokens.push(tok);
    prev = tok;
  };

  const extglobOpen = (type, value) => {
    const token = { ...EXTGLOB_CHARS[value], conditions: 1, inner: '' };

    token.prev = prev;
    token.parens = state.parens;
    token.output = state.output;
    token.startIndex = state.index;
    token.tokensIndex = tokens.length;
    const output = (opts.capture ? '(' : '') + token.open;

    increment('parens');
    push({ type, value, output: state.output ? '' : ONE_CHAR });
    push({ type: 'paren', extglob: true, value: advance(), output });
    extglobs.push(token);
  };

  const extglobClose = token => {
    const literal = input.slice(token.startIndex, state.index + 1);
    const body = input.slice(token.startIndex + 2, state.index);
    const analysis = analyzeRepeatedExtglob(body, opts);

    if ((token.type === 'plus' || token.type === 'star') && analysis.risky) {
      const safeOutput = analysis.safeOutput
        ? (token.output ? '' : ONE_CHAR) + (opts.capture ? `(${analysis.safeOutput})` : analysis.safeOutput)
        : undefined;
      const open = tokens[token.tokensIndex];

      open.type = 'text';
      open.value = literal;
      open.output = safeOutput || utils.escapeRegex(literal);

      for (let i = token.tokensIndex + 1; i < tokens.length; i++) {
        tokens[i].value = '';
        tokens[i].output = '';
        delete tokens[i].suffix;
      }

      state.output = token.output + open.output;
      state.backtrack = true;

      push({ type: 'paren', extglob: true, value, output: '' });
      decrement('parens');
      return;
    }

    let output = token.close + (opts.capture ? ')' : '');
    let rest;

    if (token.type === 'negate') {
      let extglobStar = star;

      if (token.inner && token.inner.length > 1 && token.inner.includes('/')) {
        extglobStar = globstar(opts);
      }

      if (extglobStar !== star || eos() || /^\)+$/.test(remaining())) {
        output = token.close = `)$))${extglobStar}`;
      }

      if (token.inner.includes('*') && (rest = remaining()) && /^\.[^\\/.]+$/.test(rest)) {
        // Any non-magical string (`.ts`) or even nested expression (`.{ts,tsx}`) can follow after the closing parenthesis.
        // In this case, we need to parse the string and use it in the output of the original pattern.
        // Suitable patterns: `/!(*.d).ts`, `/!(*.d).{ts,tsx}`, `**~u002f!(*-dbg).@(js)`.
        //
        // Disabling the `fastpaths` option due to a problem with parsing strings as `.ts` in the pattern like `**~u002f!(*.d).ts`.
        const expression = parse(rest, { ...options, fastpaths: false }).output;

        output = token.close = `)${expression})${extglobStar})`;
      }

      if (token.prev.type === 'bos') {
        state.negatedExtglob = true;
      }
    }

    push({ type: 'paren', extglob: true, value, output });
    decrement('parens');
  };

  /**
   * Fast paths
   *~u002f

  if (opts.fastpaths !== false && !/(^[*!]|[/()[\]{}"])/.test(input)) {
    let backslashes = false;

    let output = input.replace(REGEX_SPECIAL_CHARS_BACKREF, (m, esc, chars, first, rest, index) => {
      if (first === '\\') {
        backslashes = true;
        return m;
      }

      if (first === '?') {
        if (esc) {
          return esc + first + (rest ? QMARK.repeat(rest.length) : '');
        }
        if (index === 0) {
          return qmarkNoDot + (rest ? QMARK.repeat(rest.length) : '');
        }
        return QMARK.repeat(chars.length);
      }

      if (first === '.') {
        return DOT_LITERAL.repeat(chars.length);
      }

      if (first === '*') {
        if (esc) {
          return esc + first + (rest ? star : '');
        }
        return star;
      }
      return esc ? m : `\\${m}`;
    });

    if (backslashes === true) {
      if (opts.unescape === true) {
        output = output.replace(/\\/g, '');
      } else {
        output = output.replace(/\\+/g, m => {
          return m.length % 2 === 0 ? '\\\\' : (m ? '\\' : '');
        });
      }
    }

    if (output === input && opts.contains === true) {
      state.output = input;
      return state;
    }

    state.output = utils.wrapOutput(output, state, options);
    return state;
  }

  /**
   * Tokenize input until we reach end-of-string
   *~u002f

  while (!eos()) {
    value = advance();

    if (value === '\u0000') {
      continue;
    }

    /**
     * Escaped characters
     *~u002f

    if (value === '\\') {
      const next = peek();

      if (next === '/' && opts.bash !== true) {
        continue;
      }

      if (next === '.' || next === ';') {
        continue;
      }

      if (!next) {
        value += '\\';
        push({ type: 'text', value });
        continue;
      }

      // collapse slashes to reduce potential for exploits
      const match = /^\\+/.exec(remaining());
      let slashes = 0;

      if (match && match[0].length > 2) {
        slashes = match[0].length;
        state.index += slashes;
        if (slashes % 2 !== 0) {
          value += '\\';
        }
      }

      if (opts.unescape === true) {
        value = advance();
      } else {
        value += advance();
      }

      if (state.brackets === 0) {
        push({ type: 'text', value });
        continue;
      }
    }

    /**
     * If we're inside a regex character class, continue
     * until we reach the closing bracket.
     *~u002f

    if (state.brackets > 0 && (value !== ']' || prev.value === '[' || prev.value === '[^')) {
      if (opts.posix !== false && value === ':') {
        const inner = prev.value.slice(1);
        if (inner.includes('[')) {
          prev.posix = true;

          if (inner.includes(':')) {
            const idx = prev.value.lastIndexOf('[');
            const pre = prev.value.slice(0, idx);
            const rest = prev.value.slice(idx + 2);
            const posix = POSIX_REGEX_SOURCE[rest];
            if (posix) {
              prev.value = pre + posix;
              state.backtrack = true;
              advance();

              if (!bos.output && tokens.indexOf(prev) === 1) {
                bos.output = ONE_CHAR;
              }
              continue;
            }
          }
        }
      }

      if ((value === '[' && peek() !== ':') || (value === '-' && peek() === ']')) {
        value = `\\${value}`;
      }

      if (value === ']' && (prev.value === '[' || prev.value === '[^')) {
        value = `\\${value}`;
      }

      if (opts.posix === true && value === '!' && prev.value === '[') {
        value = '^';
      }

      prev.value += value;
      append({ value });
      continue;
    }

    /**
     * If we're inside a quoted string, continue
     * until we reach the closing double quote.
     *~u002f

    if (state.quotes === 1 && value !== '"') {
      value = utils.escapeRegex(value);
      prev.value += value;
      append({ value });
      continue;
    }

    /**
     * Double quotes
     *~u002f

    if (value === '"') {
      state.quotes = state.quotes === 1 ? 0 : 1;
      if (opts.keepQuotes === true) {
        push({ type: 'text', value });
      }
      continue;
    }

    /**
     * Parentheses
     *~u002f

    if (value === '(') {
      increment('parens');
      push({ type: 'paren', value });
      continue;
    }

    if (value === ')') {
      if (state.parens === 0 && opts.strictBrackets === true) {
        throw new SyntaxError(syntaxError('opening', '('));
      }

      const extglob = extglobs[extglobs.length - 1];
      if (extglob && state.parens === extglob.parens + 1) {
        extglobClose(extglobs.pop());
        continue;
      }

      push({ type: 'paren', value, output: state.parens ? ')' : '\\)' });
      decrement('parens');
      continue;
    }

    /**
     * Square brackets
     *~u002f

    if (value === '[') {
      if (opts.nobracket === true || !remaining().includes(']')) {
        if (opts.nobracket !== true && opts.strictBrackets === true) {
          throw new SyntaxError(syntaxError('closing', ']'));
        }

        value = `\\${value}`;
      } else {
        increment('brackets');
      }

      push({ type: 'bracket', value });
      continue;
    }

    if (value === ']') {
      if (opts.nobracket === true || (prev && prev.type === 'bracket' && prev.value.length === 1)) {
        push({ type: 'text', value, output: `\\${value}` });
        continue;
      }

      if (state.brackets === 0) {
        if (opts.strictBrackets === true) {
          throw new SyntaxError(syntaxError('opening', '['));
        }

        push({ type: 'text', value, output: `\\${value}` });
        continue;
      }

      decrement('brackets');

      const prevValue = prev.value.slice(1);
      if (prev.posix !== true && prevValue[0] === '^' && !prevValue.includes('/')) {
        value = `/${value}`;
      }

      prev.value += value;
      append({ value });

      // when literal brackets are explicitly disabled
      // assume we should match with a regex character class
      if (opts.literalBrackets === false || utils.hasRegexChars(prevValue)) {
        continue;
      }

      const escaped = utils.escapeRegex(prev.value);
      state.output = state.output.slice(0, -prev.value.length);

      // when literal brackets are explicitly enabled
      // assume we should escape the brackets to match literal characters
      if (opts.literalBrackets === true) {
        state.output += escaped;
        prev.value = escaped;
        continue;
      }

      // when the user specifies nothing, try to match both
      prev.value = `(${capture}${escaped}|${prev.value})`;
      state.output += prev.value;
      continue;
    }

    /**
     * Braces
     *~u002f

    if (value === '{' && opts.nobrace !== true) {
      increment('braces');

      const open = {
        type: 'brace',
        value,
        output: '(',
        outputIndex: state.output.length,
        tokensIndex: state.tokens.length
      };

      braces.push(open);
      push(open);
      continue;
    }

    if (value === '}') {
      const brace = braces[braces.length - 1];

      if (opts.nobrace === true || !brace) {
        push({ type: 'text', value, output: value });
        continue;
      }

      let output = ')';

      if (brace.dots === true) {
        const arr = tokens.slice();
        const range = [];

        for (let i = arr.length - 1; i >= 0; i--) {
          tokens.pop();
          if (arr[i].type === 'brace') {
            break;
          }
          if (arr[i].type !== 'dots') {
            range.unshift(arr[i].value);
          }
        }

        output = expandRange(range, opts);
        state.backtrack = true;
      }

      if (brace.comma !== true && brace.dots !== true) {
        const out = state.output.slice(0, brace.outputIndex);
        const toks = state.tokens.slice(brace.tokensIndex);
        brace.value = brace.output = '\\{';
        value = output = '\\}';
        state.output = out;
        for (const t of toks) {
          state.output += (t.output || t.value);
        }
      }

      push({ type: 'brace', value, output });
      decrement('braces');
      braces.pop();
      continue;
    }

    /**
     * Pipes
     *~u002f

    if (value === '|') {
      if (extglobs.length > 0) {
        extglobs[extglobs.length - 1].conditions++;
      }
      push({ type: 'text', value });
      continue;
    }

    /**
     * Commas
     *~u002f

    if (value === ',') {
      let output = value;

      const brace = braces[braces.length - 1];
      if (brace && stack[stack.length - 1] === 'braces') {
        brace.comma = true;
        output = '|';
      }

      push({ type: 'comma', value, output });
      continue;
    }

    /**
     * Slashes
     *~u002f

    if (value === '/') {
      // if the beginning of the glob is "./", advance the start
      // to the current index, and don't add the "./" characters
      // to the state. This greatly simplifies lookbehinds when
      // checking for BOS characters like "!" and "." (not "./")
      if (prev.type === 'dot' && state.index === state.start + 1) {
        state.start = state.index + 1;
        state.consumed = '';
        state.output = '';
        tokens.pop();
        prev = bos; // reset "prev" to the first token
        continue;
      }

      push({ type: 'slash', value, output: SLASH_LITERAL });
      continue;
    }

    /**
     * Dots
     *~u002f

    if (value === '.') {
      if (state.braces > 0 && prev.type === 'dot') {
        if (prev.value === '.') prev.output = DOT_LITERAL;
        const brace = braces[braces.length - 1];
        prev.type = 'dots';
        prev.output += value;
        prev.value += value;
        brace.dots = true;
        continue;
      }

      if ((state.braces + state.parens) === 0 && prev.type !== 'bos' && prev.type !== 'slash') {
        push({ type: 'text', value, output: DOT_LITERAL });
        continue;
      }

      push({ type: 'dot', value, output: DOT_LITERAL });
      continue;
    }

    /**
     * Question marks
     *~u002f

    if (value === '?') {
      const isGroup = prev && prev.value === '(';
      if (!isGroup && opts.noextglob !== true && peek() === '(' && peek(2) !== '?') {
        extglobOpen('qmark', value);
        continue;
      }

      if (prev && prev.type === 'paren') {
        const next = peek();
        let output = value;

        if ((prev.value === '(' && !/[!=<:]/.test(next)) || (next === '<' && !/<([!=]|\w+>)/.test(remaining()))) {
          output = `\\${value}`;
        }

        push({ type: 'text', value, output });
        continue;
      }

      if (opts.dot !== true && (prev.type === 'slash' || prev.type === 'bos')) {
        push({ type: 'qmark', value, output: QMARK_NO_DOT });
        continue;
      }

      push({ type: 'qmark', value, output: QMARK });
      continue;
    }

    /**
     * Exclamation
     *~u002f

    if (value === '!') {
      if (opts.noextglob !== true && peek() === '(') {
        if (peek(2) !== '?' || !/[!=<:]/.test(peek(3))) {
          extglobOpen('negate', value);
          continue;
        }
      }

      if (opts.nonegate !== true && state.index === 0) {
        negate();
        continue;
      }
    }

    /**
     * Plus
     *~u002f

    if (value === '+') {
      if (opts.noextglob !== true && peek() === '(' && peek(2) !== '?') {
        extglobOpen('plus', value);
        continue;
      }

      if ((prev && prev.value === '(') || opts.regex === false) {
        push({ type: 'plus', value, output: PLUS_LITERAL });
        continue;
      }

      if ((prev && (prev.type === 'bracket' || prev.type === 'paren' || prev.type === 'brace')) || state.parens > 0) {
        push({ type: 'plus', value });
        continue;
      }

      push({ type: 'plus', value: PLUS_LITERAL });
      continue;
    }

    /**
     * Plain text
     *~u002f

    if (value === '@') {
      if (opts.noextglob !== true && peek() === '(' && peek(2) !== '?') {
        push({ type: 'at', extglob: true, value, output: '' });
        continue;
      }

      push({ type: 'text', value });
      continue;
    }

    /**
     * Plain text
     *~u002f

    if (value !== '*') {
      if (value === '$' || value === '^') {
        value = `\\${value}`;
      }

      const match = REGEX_NON_SPECIAL_CHARS.exec(remaining());
      if (match) {
        value += match[0];
        state.index += match[0].length;
      }

      push({ type: 'text', value });
      continue;
    }

    /**
     * Stars
     *~u002f

    if (prev && (prev.type === 'globstar' || prev.star === true)) {
      prev.type = 'star';
      prev.star = true;
      prev.value += value;
      prev.output = star;
      state.backtrack = true;
      state.globstar = true;
      consume(value);
      continue;
    }

    let rest = remaining();
    if (opts.noextglob !== true && /^\([^?]/.test(rest)) {
      extglobOpen('star', value);
      continue;
    }

    if (prev.type === 'star') {
      if (opts.noglobstar === true) {
        consume(value);
        continue;
      }

      const prior = prev.prev;
      const before = prior.prev;
      const isStart = prior.type === 'slash' || prior.type === 'bos';
      const afterStar = before && (before.type === 'star' || before.type === 'globstar');

      if (opts.bash === true && (!isStart || (rest[0] && rest[0] !== '/'))) {
        push({ type: 'star', value, output: '' });
        continue;
      }

      const isBrace = state.braces > 0 && (prior.type === 'comma' || prior.type === 'brace');
      const isExtglob = extglobs.length && (prior.type === 'pipe' || prior.type === 'paren');
      if (!isStart && prior.type !== 'paren' && !isBrace && !isExtglob) {
        push({ type: 'star', value, output: '' });
        continue;
      }

      // strip consecutive `/**~u002f`
      while (rest.slice(0, 3) === '/**') {
        const after = input[state.index + 4];
        if (after && after !== '/') {
          break;
        }
        rest = rest.slice(3);
        consume('/**', 3);
      }

      // A globstar followed only by balanced closing parens is at the logical end of patterns like
      // `test(/utils/**)` and `test?(/utils/**)`. Treat it as EOS so the trailing `/**` can match its
      // parent path, except in negated extglobs where that would change the exclusion semantics.
      const isEnd = eos() || (
        state.parens > 0
        && rest === ')'.repeat(state.parens)
        && !extglobs.some(extglob => extglob.type === 'negate')
      );

      if (prior.type === 'bos' && eos()) {
        prev.type = 'globstar';
        prev.value += value;
        prev.output = globstar(opts);
        state.output = prev.output;
        state.globstar = true;
        consume(value);
        continue;
      }

      if (prior.type === 'slash' && prior.prev.type !== 'bos' && !afterStar && isEnd) {
        state.output = state.output.slice(0, -(prior.output + prev.output).length);
        prior.output = `(?:${prior.output}`;

        prev.type = 'globstar';
        prev.output = globstar(opts) + (opts.strictSlashes ? ')' : '|$)');
        prev.value += value;
        state.globstar = true;
        state.output += prior.output + prev.output;
        consume(value);
        continue;
      }

      if (prior.type === 'slash' && prior.prev.type !== 'bos' && rest[0] === '/') {
        const end = rest[1] !== void 0 ? '|$' : '';

        state.output = state.output.slice(0, -(prior.output + prev.output).length);
        prior.output = `(?:${prior.output}`;

        prev.type = 'globstar';
        prev.output = `${globstar(opts)}${SLASH_LITERAL}|${SLASH_LITERAL}${end})`;
        prev.value += value;

        state.output += prior.output + prev.output;
        state.globstar = true;

        consume(value + advance());

        push({ type: 'slash', value: '/', output: '' });
        continue;
      }

      if (prior.type === 'bos' && rest[0] === '/') {
        prev.type = 'globstar';
        prev.value += value;
        prev.output = `(?:^|${SLASH_LITERAL}|${globstar(opts)}${SLASH_LITERAL})`;
        state.output = prev.output;
        state.globstar = true;
        consume(value + advance());
        push({ type: 'slash', value: '/', output: '' });
        continue;
      }

      // remove single star from output
      state.output = state.output.slice(0, -prev.output.length);

      // reset previous token to globstar
      prev.type = 'globstar';
      prev.output = globstar(opts);
      prev.value += value;

      // reset output with globstar
      state.output += prev.output;
      state.globstar = true;
      consume(value);
      continue;
    }

    const token = { type: 'star', value, output: star };

    if (opts.bash === true) {
      token.output = '.*?';
      if (prev.type === 'bos' || prev.type === 'slash') {
        token.output = nodot + token.output;
      }
      push(token);
      continue;
    }

    if (prev && (prev.type === 'bracket' || prev.type === 'paren') && opts.regex === true) {
      token.output = value;
      push(token);
      continue;
    }

    if (state.index === state.start || prev.type === 'slash' || prev.type === 'dot') {
      if (prev.type === 'dot') {
        state.output += NO_DOT_SLASH;
        prev.output += NO_DOT_SLASH;

      } else if (opts.dot === true) {
        state.output += NO_DOTS_SLASH;
        prev.output += NO_DOTS_SLASH;

      } else {
        state.output += nodot;
        prev.output += nodot;
      }

      if (peek() !== '*') {
        state.output += ONE_CHAR;
        prev.output += ONE_CHAR;
      }
    }

    push(token);
  }

  while (state.brackets > 0) {
    if (opts.strictBrackets === true) throw new SyntaxError(syntaxError('closing', ']'));
    state.output = utils.escapeLast(state.output, '[');
    decrement('brackets');
  }

  while (state.parens > 0) {
    if (opts.strictBrackets === true) throw new SyntaxError(syntaxError('closing', ')'));
    state.output = utils.escapeLast(state.output, '(');
    decrement('parens');
  }

  while (state.braces > 0) {
    if (opts.strictBrackets === true) throw new SyntaxError(syntaxError('closing', '}'));
    state.output = utils.escapeLast(state.output, '{');
    decrement('braces');
  }

  if (opts.strictSlashes !== true && (prev.type === 'star' || prev.type === 'bracket')) {
    push({ type: 'maybe_slash', value: '', output: `${SLASH_LITERAL}?` });
  }

  // rebuild the output if we had to backtrack at any point
  if (state.backtrack === true) {
    state.output = '';

    for (const token of state.tokens) {
      state.output += token.output != null ? token.output : token.value;

      if (token.suffix) {
        state.output += token.suffix;
      }
    }
  }

  return state;
};

/**
 * Fast paths for creating regular expressions for common glob patterns.
 * This can significantly speed up processing and has very little downside
 * impact when none of the fast paths match.
 *~u002f

parse.fastpaths = (input, options) => {
  const opts = { ...options };
  const max = typeof opts.maxLength === 'number' ? Math.min(MAX_LENGTH, opts.maxLength) : MAX_LENGTH;
  const len = input.length;
  if (len > max) {
    throw new SyntaxError(`Input length: ${len}, exceeds maximum allowed length: ${max}`);
  }

  input = REPLACEMENTS[input] || input;

  // create constants based on platform, for windows or posix
  const {
    DOT_LITERAL,
    SLASH_LITERAL,
    ONE_CHAR,
    DOTS_SLASH,
    NO_DOT,
    NO_DOTS,
    NO_DOTS_SLASH,
    STAR,
    START_ANCHOR
  } = constants.globChars(opts.windows);

  const nodot = opts.dot ? NO_DOTS : NO_DOT;
  const slashDot = opts.dot ? NO_DOTS_SLASH : NO_DOT;
  const capture = opts.capture ? '' : '?:';
  const state = { negated: false, prefix: '' };
  let star = opts.bash === true ? '.*?' : STAR;

  if (opts.capture) {
    star = `(${star})`;
  }

  const globstar = opts => {
    if (opts.noglobstar === true) return star;
    return `(${capture}(?:(?!${START_ANCHOR}${opts.dot ? DOTS_SLASH : DOT_LITERAL}).)*?)`;
  };

  const create = str => {
    switch (str) {
      case '*':
        return `${nodot}${ONE_CHAR}${star}`;

      case '.*':
        return `${DOT_LITERAL}${ONE_CHAR}${star}`;

      case '*.*':
        return `${nodot}${star}${DOT_LITERAL}${ONE_CHAR}${star}`;

      case '*~u002f*':
        return `${nodot}${star}${SLASH_LITERAL}${ONE_CHAR}${slashDot}${star}`;

      case '**':
        return nodot + globstar(opts);

      case '**~u002f*':
        return `(?:${nodot}${globstar(opts)}${SLASH_LITERAL})?${slashDot}${ONE_CHAR}${star}`;

      case '**~u002f*.*':
        return `(?:${nodot}${globstar(opts)}${SLASH_LITERAL})?${slashDot}${star}${DOT_LITERAL}${ONE_CHAR}${star}`;

      case '**~u002f.*':
        return `(?:${nodot}${globstar(opts)}${SLASH_LITERAL})?${DOT_LITERAL}${ONE_CHAR}${star}`;

      default: {
        const match = /^(.*?)\.(\w+)$/.exec(str);
        if (!match) return;

        const source = create(match[1]);
        if (!source) return;

        return source + DOT_LITERAL + match[2];
      }
    }
  };

  const output = utils.removePrefix(input, state);
  let source = create(output);

  if (source && opts.strictSlashes !== true) {
    source += `${SLASH_LITERAL}?`;
  }

  return source;
};

module.exports = parse;


/***~u002f })*/}),

/***/ 16:
/***/ __deferred(() => {/*((module, __unused_webpack_exports, __nccwpck_require__) => {



const scan = __nccwpck_require__(781);
const parse = __nccwpck_require__(265);
const utils = __nccwpck_require__(59);
const constants = __nccwpck_require__(595);
const isObject = val => val && typeof val === 'object' && !Array.isArray(val);

/**
 * Creates a matcher function from one or more glob patterns. The
 * returned function takes a string to match as its first argument,
 * and returns true if the string is a match. The returned matcher
 * function also takes a boolean as the second argument that, when true,
 * returns an object with additional information.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch(glob[, options]);
 *
 * const isMatch = picomatch('*.!(*a)');
 * console.log(isMatch('a.a')); //=> false
 * console.log(isMatch('a.b')); //=> true
 *
 * // For environments without `node.js`, `picomatch/posix` provides you a dependency-free matcher, without automatic OS detection.
 * const picomatch = require('picomatch/posix');
 * // the same API, defaulting to posix paths
 * const isMatch = picomatch('a/*');
 * console.log(isMatch('a\\b')); //=> false
 * console.log(isMatch('a/b')); //=> true
 *
 * // you can still configure the matcher function to accept windows paths
 * const isMatch = picomatch('a/*', { options: windows });
 * console.log(isMatch('a\\b')); //=> true
 * console.log(isMatch('a/b')); //=> true
 * ```
 * @name picomatch
 * @param {String|Array} `globs` One or more glob patterns.
 * @param {Object=} `options`
 * @return {Function=} Returns a matcher function.
 * @api public
 *~u002f

const picomatch = (glob, options, returnState = false) => {
  if (Array.isArray(glob)) {
    const fns = glob.map(input => picomatch(input, options, returnState));
    const arrayMatcher = str => {
      for (const isMatch of fns) {
        const state = isMatch(str);
        if (state) return state;
      }
      return false;
    };
    return arrayMatcher;
  }

  const isState = isObject(glob) && glob.tokens && glob.input;

  if (glob === '' || (typeof glob !== 'string' && !isState)) {
    throw new TypeError('Expected pattern to be a non-empty string');
  }

  const opts = options || {};
  const posix = opts.windows;
  const regex = isState
    ? picomatch.compileRe(glob, options)
    : picomatch.makeRe(glob, options, false, true);

  const state = regex.state;
  delete regex.state;

  let isIgnored = () => false;
  if (opts.ignore) {
    const ignoreOpts = { ...options, ignore: null, onMatch: null, onResult: null };
    isIgnored = picomatch(opts.ignore, ignoreOpts, returnState);
  }

  const matcher = (input, returnObject = false) => {
    const { isMatch, match, output } = picomatch.test(input, regex, options, { glob, posix });
    const result = { glob, state, regex, posix, input, output, match, isMatch };

    if (typeof opts.onResult === 'function') {
      opts.onResult(result);
    }

    if (isMatch === false) {
      result.isMatch = false;
      return returnObject ? result : false;
    }

    if (isIgnored(input)) {
      if (typeof opts.onIgnore === 'function') {
        opts.onIgnore(result);
      }
      result.isMatch = false;
      return returnObject ? result : false;
    }

    if (typeof opts.onMatch === 'function') {
      opts.onMatch(result);
    }
    return returnObject ? result : true;
  };

  if (returnState) {
    matcher.state = state;
  }

  return matcher;
};

/**
 * Test `input` with the given `regex`. This is used by the main
 * `picomatch()` function to test the input string.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch.test(input, regex[, options]);
 *
 * console.log(picomatch.test('foo/bar', /^(?:([^/]*?)\/([^/]*?))$/));
 * // { isMatch: true, match: [ 'foo/', 'foo', 'bar' ], output: 'foo/bar' }
 * ```
 * @param {String} `input` String to test.
 * @param {RegExp} `regex`
 * @return {Object} Returns an object with matching info.
 * @api public
 *~u002f

picomatch.test = (input, regex, options, { glob, posix } = {}) => {
  if (typeof input !== 'string') {
    throw new TypeError('Expected input to be a string');
  }

  if (input === '') {
    return { isMatch: false, output: '' };
  }

  const opts = options || {};
  const format = opts.format || (posix ? utils.toPosixSlashes : null);
  let match = input === glob;
  let output = (match && format) ? format(input) : input;

  if (match === false) {
    output = format ? format(input) : input;
    match = output === glob;
  }

  if (match === false || opts.capture === true) {
    if (opts.matchBase === true || opts.basename === true) {
      match = picomatch.matchBase(input, regex, options, posix);
    } else {
      match = regex.exec(output);
    }
  }

  return { isMatch: Boolean(match), match, output };
};

/**
 * Match the basename of a filepath.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch.matchBase(input, glob[, options]);
 * console.log(picomatch.matchBase('foo/bar.js', '*.js'); // true
 * ```
 * @param {String} `input` String to test.
 * @param {RegExp|String} `glob` Glob pattern or regex created by [.makeRe](#makeRe).
 * @return {Boolean}
 * @api public
 *~u002f

picomatch.matchBase = (input, glob, options, posix = options && options.windows) => {
  const regex = glob instanceof RegExp ? glob : picomatch.makeRe(glob, options);
  return regex.test(utils.basename(input, { windows: posix }));
};

/**
 * Returns true if **any** of the given glob `patterns` match the specified `string`.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch.isMatch(string, patterns[, options]);
 *
 * console.log(picomatch.isMatch('a.a', ['b.*', '*.a'])); //=> true
 * console.log(picomatch.isMatch('a.a', 'b.*')); //=> false
 * ```
 * @param {String|Array} str The string to test.
 * @param {String|Array} patterns One or more glob patterns to use for matching.
 * @param {Object} [options] See available [options](#options).
 * @return {Boolean} Returns true if any patterns match `str`
 * @api public
 *~u002f

picomatch.isMatch = (str, patterns, options) => picomatch(patterns, options)(str);

/**
 * Parse a glob pattern to create the source string for a regular
 * expression.
 *
 * ```js
 * const picomatch = require('picomatch');
 * const result = picomatch.parse(pattern[, options]);
 * ```
 * @param {String} `pattern`
 * @param {Object} `options`
 * @return {Object} Returns an object with useful properties and output to be used as a regex source string.
 * @api public
 *~u002f

picomatch.parse = (pattern, options) => {
  if (Array.isArray(pattern)) return pattern.map(p => picomatch.parse(p, options));
  return parse(pattern, { ...options, fastpaths: false });
};

/**
 * Scan a glob pattern to separate the pattern into segments.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch.scan(input[, options]);
 *
 * const result = picomatch.scan('!./foo/*.js');
 * console.log(result);
 * { prefix: '!./',
 *   input: '!./foo/*.js',
 *   start: 3,
 *   base: 'foo',
 *   glob: '*.js',
 *   isBrace: false,
 *   isBracket: false,
 *   isGlob: true,
 *   isExtglob: false,
 *   isGlobstar: false,
 *   negated: true }
 * ```
 * @param {String} `input` Glob pattern to scan.
 * @param {Object} `options`
 * @return {Object} Returns an object with
 * @api public
 *~u002f

picomatch.scan = (input, options) => scan(input, options);

/**
 * Compile a regular expression from the `state` object returned by the
 * [parse()](#parse) method.
 *
 * ```js
 * const picomatch = require('picomatch');
 * const state = picomatch.parse('*.js');
 * // picomatch.compileRe(state[, options]);
 *
 * console.log(picomatch.compileRe(state));
 * //=> /^(?:(?!\.)(?=.)[^/]*?\.js)$/
 * ```
 * @param {Object} `state`
 * @param {Object} `options`
 * @param {Boolean} `returnOutput` Intended for implementors, this argument allows you to return the raw output from the parser.
 * @param {Boolean} `returnState` Adds the state to a `state` property on the returned regex. Useful for implementors and debugging.
 * @return {RegExp}
 * @api public
 *~u002f

picomatch.compileRe = (state, options, returnOutput = false, returnState = false) => {
  if (returnOutput === true) {
    return state.output;
  }

  const opts = options || {};
  const prepend = opts.contains ? '' : '^';
  const append = opts.contains ? '' : '$';

  let source = `${prepend}(?:${state.output})${append}`;
  if (state && state.negated === true) {
    source = `^(?!${source}).*$`;
  }

  const regex = picomatch.toRegex(source, options);
  if (returnState === true) {
    regex.state = state;
  }

  return regex;
};

/**
 * Create a regular expression from a parsed glob pattern.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch.makeRe(state[, options]);
 *
 * const result = picomatch.makeRe('*.js');
 * console.log(result);
 * //=> /^(?:(?!\.)(?=.)[^/]*?\.js)$/
 * ```
 * @param {String} `state` The object returned from the `.parse` method.
 * @param {Object} `options`
 * @param {Boolean} `returnOutput` Implementors may use this argument to return the compiled output, instead of a regular expression. This is not exposed on the options to prevent end-users from mutating the result.
 * @param {Boolean} `returnState` Implementors may use this argument to return the state from the parsed glob with the returned regular expression.
 * @return {RegExp} Returns a regex created from the given pattern.
 * @api public
 *~u002f

picomatch.makeRe = (input, options = {}, returnOutput = false, returnState = false) => {
  if (!input || typeof input !== 'string') {
    throw new TypeError('Expected a non-empty string');
  }

  let parsed = { negated: false, fastpaths: true };

  if (options.fastpaths !== false && (input[0] === '.' || input[0] === '*')) {
    parsed.output = parse.fastpaths(input, options);
  }

  if (!parsed.output) {
    parsed = parse(input, options);
  }

  return picomatch.compileRe(parsed, options, returnOutput, returnState);
};

/**
 * Create a regular expression from the given regex source string.
 *
 * ```js
 * const picomatch = require('picomatch');
 * // picomatch.toRegex(source[, options]);
 *
 * const { output } = picomatch.parse('*.js');
 * console.log(picomatch.toRegex(output));
 * //=> /^(?:(?!\.)(?=.)[^/]*?\.js)$/
 * ```
 * @param {String} `source` Regular expression source string.
 * @param {Object} `options`
 * @return {RegExp}
 * @api public
 *~u002f

picomatch.toRegex = (source, options) => {
  try {
    const opts = options || {};
    return new RegExp(source, opts.flags || (opts.nocase ? 'i' : ''));
  } catch (err) {
    if (options && options.debug === true) throw err;
    return /$^/;
  }
};

/**
 * Picomatch constants.
 * @return {Object}
 *~u002f

picomatch.constants = constants;

/**
 * Expose "picomatch"
 *~u002f

module.exports = picomatch;


/***~u002f })*/}),

/***/ 781:
/***/ __deferred(() => {/*((module, __unused_webpack_exports, __nccwpck_require__) => {



const utils = __nccwpck_require__(59);
const {
  CHAR_ASTERISK,             /* * *~u002f
  CHAR_AT,                   /* @ *~u002f
  CHAR_BACKWARD_SLASH,       /* \ *~u002f
  CHAR_COMMA,                /* , *~u002f
  CHAR_DOT,                  /* . *~u002f
  CHAR_EXCLAMATION_MARK,     /* ! *~u002f
  CHAR_FORWARD_SLASH,        /* / *~u002f
  CHAR_LEFT_CURLY_BRACE,     /* { *~u002f
  CHAR_LEFT_PARENTHESES,     /* ( *~u002f
  CHAR_LEFT_SQUARE_BRACKET,  /* [ *~u002f
  CHAR_PLUS,                 /* + *~u002f
  CHAR_QUESTION_MARK,        /* ? *~u002f
  CHAR_RIGHT_CURLY_BRACE,    /* } *~u002f
  CHAR_RIGHT_PARENTHESES,    /* ) *~u002f
  CHAR_RIGHT_SQUARE_BRACKET  /* ] *~u002f
} = __nccwpck_require__(595);

const isPathSeparator = code => {
  return code === CHAR_FORWARD_SLASH || code === CHAR_BACKWARD_SLASH;
};

const depth = token => {
  if (token.isPrefix !== true) {
    token.depth = token.isGlobstar ? Infinity : 1;
  }
};

/**
 * Quickly scans a glob pattern and returns an object with a handful of
 * useful properties, like `isGlob`, `path` (the leading non-glob, if it exists),
 * `glob` (the actual pattern), `negated` (true if the path starts with `!` but not
 * with `!(`) and `negatedExtglob` (true if the path starts with `!(`).
 *
 * ```js
 * const pm = require('picomatch');
 * console.log(pm.scan('foo/bar/*.js'));
 * { isGlob: true, input: 'foo/bar/*.js', base: 'foo/bar', glob: '*.js' }
 * ```
 * @param {String} `str`
 * @param {Object} `options`
 * @return {Object} Returns an object with tokens and regex source string.
 * @api public
 *~u002f

const scan = (input, options) => {
  const opts = options || {};

  const length = input.length - 1;
  const scanToEnd = opts.parts === true || opts.tokens === true || opts.scanToEnd === true;
  const slashes = [];
  const tokens = [];
  const parts = [];

  let str = input;
  let index = -1;
  let start = 0;
  let lastIndex = 0;
  let isBrace = false;
  let isBracket = false;
  let isGlob = false;
  let isExtglob = false;
  let isGlobstar = false;
  let braceEscaped = false;
  let backslashes = false;
  let negated = false;
  let negatedExtglob = false;
  let finished = false;
  let braces = 0;
  let prev;
  let code;
  let token = { value: '', depth: 0, isGlob: false };

  const eos = () => index >= length;
  const peek = () => str.charCodeAt(index + 1);
  const advance = () => {
    prev = code;
    return str.charCodeAt(++index);
  };

  while (index < length) {
    code = advance();
    let next;

    if (code === CHAR_BACKWARD_SLASH) {
      backslashes = token.backslashes = true;
      code = advance();

      if (code === CHAR_LEFT_CURLY_BRACE) {
        braceEscaped = true;
      }
      continue;
    }

    if (braceEscaped === true || code === CHAR_LEFT_CURLY_BRACE) {
      braces++;

      while (eos() !== true && (code = advance())) {
        if (code === CHAR_BACKWARD_SLASH) {
          backslashes = token.backslashes = true;
          advance();
          continue;
        }

        if (code === CHAR_LEFT_CURLY_BRACE) {
          braces++;
          continue;
        }

        if (braceEscaped !== true && code === CHAR_DOT && (code = advance()) === CHAR_DOT) {
          isBrace = token.isBrace = true;
          isGlob = token.isGlob = true;
          finished = true;

          if (scanToEnd === true) {
            continue;
          }

          break;
        }

        if (braceEscaped !== true && code === CHAR_COMMA) {
          isBrace = token.isBrace = true;
          isGlob = token.isGlob = true;
          finished = true;

          if (scanToEnd === true) {
            continue;
          }

          break;
        }

        if (code === CHAR_RIGHT_CURLY_BRACE) {
          braces--;

          if (braces === 0) {
            braceEscaped = false;
            isBrace = token.isBrace = true;
            finished = true;
            break;
          }
        }
      }

      if (scanToEnd === true) {
        continue;
      }

      break;
    }

    if (code === CHAR_FORWARD_SLASH) {
      slashes.push(index);
      tokens.push(token);
      token = { value: '', depth: 0, isGlob: false };

      if (finished === true) continue;
      if (prev === CHAR_DOT && index === (start + 1)) {
        start += 2;
        continue;
      }

      lastIndex = index + 1;
      continue;
    }

    if (opts.noext !== true) {
      const isExtglobChar = code === CHAR_PLUS
        || code === CHAR_AT
        || code === CHAR_ASTERISK
        || code === CHAR_QUESTION_MARK
        || code === CHAR_EXCLAMATION_MARK;

      if (isExtglobChar === true && peek() === CHAR_LEFT_PARENTHESES) {
        isGlob = token.isGlob = true;
        isExtglob = token.isExtglob = true;
        finished = true;
        if (code === CHAR_EXCLAMATION_MARK && index === start) {
          negatedExtglob = true;
        }

        if (scanToEnd === true) {
          let parens = 0;

          while (eos() !== true && (code = advance())) {
            if (code === CHAR_BACKWARD_SLASH) {
              backslashes = token.backslashes = true;
              advance();
              continue;
            }

            if (code === CHAR_LEFT_PARENTHESES) {
              parens++;
              continue;
            }

            if (code === CHAR_RIGHT_PARENTHESES && --parens === 0) {
              finished = true;
              break;
            }
          }
          continue;
        }
        break;
      }
    }

    if (code === CHAR_ASTERISK) {
      if (prev === CHAR_ASTERISK) isGlobstar = token.isGlobstar = true;
      isGlob = token.isGlob = true;
      finished = true;

      if (scanToEnd === true) {
        continue;
      }
      break;
    }

    if (code === CHAR_QUESTION_MARK) {
      isGlob = token.isGlob = true;
      finished = true;

      if (scanToEnd === true) {
        continue;
      }
      break;
    }

    if (code === CHAR_LEFT_SQUARE_BRACKET) {
      while (eos() !== true && (next = advance())) {
        if (next === CHAR_BACKWARD_SLASH) {
          backslashes = token.backslashes = true;
          advance();
          continue;
        }

        if (next === CHAR_RIGHT_SQUARE_BRACKET) {
          isBracket = token.isBracket = true;
          isGlob = token.isGlob = true;
          finished = true;
          break;
        }
      }

      if (scanToEnd === true) {
        continue;
      }

      break;
    }

    if (opts.nonegate !== true && code === CHAR_EXCLAMATION_MARK && index === start) {
      negated = token.negated = true;
      start++;
      continue;
    }

    if (opts.noparen !== true && code === CHAR_LEFT_PARENTHESES) {
      isGlob = token.isGlob = true;

      if (scanToEnd === true) {
        let parens = 1;

        while (eos() !== true && (code = advance())) {
          if (code === CHAR_BACKWARD_SLASH) {
            backslashes = token.backslashes = true;
            advance();
            continue;
          }

          if (code === CHAR_LEFT_PARENTHESES) {
            parens++;
            continue;
          }

          if (code === CHAR_RIGHT_PARENTHESES && --parens === 0) {
            finished = true;
            break;
          }
        }
        continue;
      }
      break;
    }

    if (isGlob === true) {
      finished = true;

      if (scanToEnd === true) {
        continue;
      }

      break;
    }
  }

  if (opts.noext === true) {
    isExtglob = false;
    isGlob = false;
  }

  let base = str;
  let prefix = '';
  let glob = '';

  if (start > 0) {
    prefix = str.slice(0, start);
    str = str.slice(start);
    lastIndex -= start;
  }

  if (base && isGlob === true && lastIndex > 0) {
    base = str.slice(0, lastIndex);
    glob = str.slice(lastIndex);
  } else if (isGlob === true) {
    base = '';
    glob = str;
  } else {
    base = str;
  }

  if (base && base !== '' && base !== '/' && base !== str) {
    if (isPathSeparator(base.charCodeAt(base.length - 1))) {
      base = base.slice(0, -1);
    }
  }

  if (opts.unescape === true) {
    if (glob) glob = utils.removeBackslashes(glob);

    if (base && backslashes === true) {
      base = utils.removeBackslashes(base);
    }
  }

  const state = {
    prefix,
    input,
    start,
    base,
    glob,
    isBrace,
    isBracket,
    isGlob,
    isExtglob,
    isGlobstar,
    negated,
    negatedExtglob
  };

  if (opts.tokens === true) {
    state.maxDepth = 0;
    if (!isPathSeparator(code)) {
      tokens.push(token);
    }
    state.tokens = tokens;
  }

  if (opts.parts === true || opts.tokens === true) {
    let prevIndex;

    for (let idx = 0; idx < slashes.length; idx++) {
      const n = prevIndex !== undefined ? prevIndex + 1 : start;
      const i = slashes[idx];
      const value = input.slice(n, i);
      if (opts.tokens) {
        if (idx === 0 && start !== 0) {
          tokens[idx].isPrefix = true;
          tokens[idx].value = prefix;
        } else {
          tokens[idx].value = value;
        }
        depth(tokens[idx]);
        state.maxDepth += tokens[idx].depth;
      }
      if (i >= start) {
        parts.push(value);
        prevIndex = i;
      }
    }

    const n = prevIndex !== undefined ? prevIndex + 1 : start;
    const value = input.slice(n);
    parts.push(value);

    if (opts.tokens && prevIndex && prevIndex + 1 < input.length) {
      tokens[tokens.length - 1].value = value;
      depth(tokens[tokens.length - 1]);
      state.maxDepth += tokens[tokens.length - 1].depth;
    }

    state.slashes = slashes;
    state.parts = parts;
  }

  return state;
};

module.exports = scan;


/***~u002f })*/}),

/***/ 59:
/***/ __deferred(() => {/*((__unused_webpack_module, exports, __nccwpck_require__) => {

/*global navigator*~u002f


const {
  REGEX_BACKSLASH,
  REGEX_REMOVE_BACKSLASH,
  REGEX_SPECIAL_CHARS,
  REGEX_SPECIAL_CHARS_GLOBAL
} = __nccwpck_require__(595);

exports.isObject = val => val !== null && typeof val === 'object' && !Array.isArray(val);
exports.hasRegexChars = str => REGEX_SPECIAL_CHARS.test(str);
exports.isRegexChar = str => str.length === 1 && exports.hasRegexChars(str);
exports.escapeRegex = str => str.replace(REGEX_SPECIAL_CHARS_GLOBAL, '\\$1');
exports.toPosixSlashes = str => str.replace(REGEX_BACKSLASH, '/');

exports.isWindows = () => {
  if (typeof navigator !== 'undefined' && navigator.platform) {
    const platform = navigator.platform.toLowerCase();
    return platform === 'win32' || platform === 'windows';
  }

  if (typeof process !== 'undefined' && process.platform) {
    return process.platform === 'win32';
  }

  return false;
};

exports.removeBackslashes = str => {
  return str.replace(REGEX_REMOVE_BACKSLASH, match => {
    return match === '\\' ? '' : match;
  });
};

exports.escapeLast = (input, char, lastIdx) => {
  const idx = input.lastIndexOf(char, lastIdx);
  if (idx === -1) return input;
  if (input[idx - 1] === '\\') return exports.escapeLast(input, char, idx - 1);
  return `${input.slice(0, idx)}\\${input.slice(idx)}`;
};

exports.removePrefix = (input, state = {}) => {
  let output = input;
  if (output.startsWith('./')) {
    output = output.slice(2);
    state.prefix = './';
  }
  return output;
};

exports.wrapOutput = (input, state = {}, options = {}) => {
  const prepend = options.contains ? '' : '^';
  const append = options.contains ? '' : '$';

  let output = `${prepend}(?:${input})${append}`;
  if (state.negated === true) {
    output = `(?:^(?!${output}).*$)`;
  }
  return output;
};

exports.basename = (path, { windows } = {}) => {
  const segs = path.split(windows ? /[\\/]/ : '/');
  const last = segs[segs.length - 1];

  if (last === '') {
    return segs[segs.length - 2];
  }

  return last;
};


/***~u002f })*/}),

/***/ 353:
/***/ ((module, __unused_webpack_exports, __nccwpck_require__) => {



module.exports = __nccwpck_require__(16);


/***/ }),

/***/ 450:
/***/ __deferred(() => {/*((module, __unused_webpack_exports, __nccwpck_require__) => {


const os = __nccwpck_require__(857);
const tty = __nccwpck_require__(18);
const hasFlag = __nccwpck_require__(813);

const {env} = process;

let forceColor;
if (hasFlag('no-color') ||
	hasFlag('no-colors') ||
	hasFlag('color=false') ||
	hasFlag('color=never')) {
	forceColor = 0;
} else if (hasFlag('color') ||
	hasFlag('colors') ||
	hasFlag('color=true') ||
	hasFlag('color=always')) {
	forceColor = 1;
}

if ('FORCE_COLOR' in env) {
	if (env.FORCE_COLOR === 'true') {
		forceColor = 1;
	} else if (env.FORCE_COLOR === 'false') {
		forceColor = 0;
	} else {
		forceColor = env.FORCE_COLOR.length === 0 ? 1 : Math.min(parseInt(env.FORCE_COLOR, 10), 3);
	}
}

function translateLevel(level) {
	if (level === 0) {
		return false;
	}

	return {
		level,
		hasBasic: true,
		has256: level >= 2,
		has16m: level >= 3
	};
}

function supportsColor(haveStream, streamIsTTY) {
	if (forceColor === 0) {
		return 0;
	}

	if (hasFlag('color=16m') ||
		hasFlag('color=full') ||
		hasFlag('color=truecolor')) {
		return 3;
	}

	if (hasFlag('color=256')) {
		return 2;
	}

	if (haveStream && !streamIsTTY && forceColor === undefined) {
		return 0;
	}

	const min = forceColor || 0;

	if (env.TERM === 'dumb') {
		return min;
	}

	if (process.platform === 'win32') {
		// Windows 10 build 10586 is the first Windows release that supports 256 colors.
		// Windows 10 build 14931 is the first release that supports 16m/TrueColor.
		const osRelease = os.release().split('.');
		if (
			Number(osRelease[0]) >= 10 &&
			Number(osRelease[2]) >= 10586
		) {
			return Number(osRelease[2]) >= 14931 ? 3 : 2;
		}

		return 1;
	}

	if ('CI' in env) {
		if (['TRAVIS', 'CIRCLECI', 'APPVEYOR', 'GITLAB_CI', 'GITHUB_ACTIONS', 'BUILDKITE'].some(sign => sign in env) || env.CI_NAME === 'codeship') {
			return 1;
		}

		return min;
	}

	if ('TEAMCITY_VERSION' in env) {
		return /^(9\.(0*[1-9]\d*)\.|\d{2,}\.)/.test(env.TEAMCITY_VERSION) ? 1 : 0;
	}

	if (env.COLORTERM === 'truecolor') {
		return 3;
	}

	if ('TERM_PROGRAM' in env) {
		const version = parseInt((env.TERM_PROGRAM_VERSION || '').split('.')[0], 10);

		switch (env.TERM_PROGRAM) {
			case 'iTerm.app':
				return version >= 3 ? 3 : 2;
			case 'Apple_Terminal':
				return 2;
			// No default
		}
	}

	if (/-256(color)?$/i.test(env.TERM)) {
		return 2;
	}

	if (/^screen|^xterm|^vt100|^vt220|^rxvt|color|ansi|cygwin|linux/i.test(env.TERM)) {
		return 1;
	}

	if ('COLORTERM' in env) {
		return 1;
	}

	return min;
}

function getSupportLevel(stream) {
	const level = supportsColor(stream, stream && stream.isTTY);
	return translateLevel(level);
}

module.exports = {
	supportsColor: getSupportLevel,
	stdout: translateLevel(supportsColor(true, tty.isatty(1))),
	stderr: translateLevel(supportsColor(true, tty.isatty(2)))
};


/***~u002f })*/}),

/***/ 248:
/***/ __deferred(() => {/*((module) => {

// Adapted from https://github.com/brianloveswords/buffer-crc32/blob/v0.2.13/index.js
const CRC_TABLE = new Int32Array([
  0x00000000, 0x77073096, 0xee0e612c, 0x990951ba, 0x076dc419, 0x706af48f, 0xe963a535, 0x9e6495a3,
  0x0edb8832, 0x79dcb8a4, 0xe0d5e91e, 0x97d2d988, 0x09b64c2b, 0x7eb17cbd, 0xe7b82d07, 0x90bf1d91,
  0x1db71064, 0x6ab020f2, 0xf3b97148, 0x84be41de, 0x1adad47d, 0x6ddde4eb, 0xf4d4b551, 0x83d385c7,
  0x136c9856, 0x646ba8c0, 0xfd62f97a, 0x8a65c9ec, 0x14015c4f, 0x63066cd9, 0xfa0f3d63, 0x8d080df5,
  0x3b6e20c8, 0x4c69105e, 0xd56041e4, 0xa2677172, 0x3c03e4d1, 0x4b04d447, 0xd20d85fd, 0xa50ab56b,
  0x35b5a8fa, 0x42b2986c, 0xdbbbc9d6, 0xacbcf940, 0x32d86ce3, 0x45df5c75, 0xdcd60dcf, 0xabd13d59,
  0x26d930ac, 0x51de003a, 0xc8d75180, 0xbfd06116, 0x21b4f4b5, 0x56b3c423, 0xcfba9599, 0xb8bda50f,
  0x2802b89e, 0x5f058808, 0xc60cd9b2, 0xb10be924, 0x2f6f7c87, 0x58684c11, 0xc1611dab, 0xb6662d3d,
  0x76dc4190, 0x01db7106, 0x98d220bc, 0xefd5102a, 0x71b18589, 0x06b6b51f, 0x9fbfe4a5, 0xe8b8d433,
  0x7807c9a2, 0x0f00f934, 0x9609a88e, 0xe10e9818, 0x7f6a0dbb, 0x086d3d2d, 0x91646c97, 0xe6635c01,
  0x6b6b51f4, 0x1c6c6162, 0x856530d8, 0xf262004e, 0x6c0695ed, 0x1b01a57b, 0x8208f4c1, 0xf50fc457,
  0x65b0d9c6, 0x12b7e950, 0x8bbeb8ea, 0xfcb9887c, 0x62dd1ddf, 0x15da2d49, 0x8cd37cf3, 0xfbd44c65,
  0x4db26158, 0x3ab551ce, 0xa3bc0074, 0xd4bb30e2, 0x4adfa541, 0x3dd895d7, 0xa4d1c46d, 0xd3d6f4fb,
  0x4369e96a, 0x346ed9fc, 0xad678846, 0xda60b8d0, 0x44042d73, 0x33031de5, 0xaa0a4c5f, 0xdd0d7cc9,
  0x5005713c, 0x270241aa, 0xbe0b1010, 0xc90c2086, 0x5768b525, 0x206f85b3, 0xb966d409, 0xce61e49f,
  0x5edef90e, 0x29d9c998, 0xb0d09822, 0xc7d7a8b4, 0x59b33d17, 0x2eb40d81, 0xb7bd5c3b, 0xc0ba6cad,
  0xedb88320, 0x9abfb3b6, 0x03b6e20c, 0x74b1d29a, 0xead54739, 0x9dd277af, 0x04db2615, 0x73dc1683,
  0xe3630b12, 0x94643b84, 0x0d6d6a3e, 0x7a6a5aa8, 0xe40ecf0b, 0x9309ff9d, 0x0a00ae27, 0x7d079eb1,
  0xf00f9344, 0x8708a3d2, 0x1e01f268, 0x6906c2fe, 0xf762575d, 0x806567cb, 0x196c3671, 0x6e6b06e7,
  0xfed41b76, 0x89d32be0, 0x10da7a5a, 0x67dd4acc, 0xf9b9df6f, 0x8ebeeff9, 0x17b7be43, 0x60b08ed5,
  0xd6d6a3e8, 0xa1d1937e, 0x38d8c2c4, 0x4fdff252, 0xd1bb67f1, 0xa6bc5767, 0x3fb506dd, 0x48b2364b,
  0xd80d2bda, 0xaf0a1b4c, 0x36034af6, 0x41047a60, 0xdf60efc3, 0xa867df55, 0x316e8eef, 0x4669be79,
  0xcb61b38c, 0xbc66831a, 0x256fd2a0, 0x5268e236, 0xcc0c7795, 0xbb0b4703, 0x220216b9, 0x5505262f,
  0xc5ba3bbe, 0xb2bd0b28, 0x2bb45a92, 0x5cb36a04, 0xc2d7ffa7, 0xb5d0cf31, 0x2cd99e8b, 0x5bdeae1d,
  0x9b64c2b0, 0xec63f226, 0x756aa39c, 0x026d930a, 0x9c0906a9, 0xeb0e363f, 0x72076785, 0x05005713,
  0x95bf4a82, 0xe2b87a14, 0x7bb12bae, 0x0cb61b38, 0x92d28e9b, 0xe5d5be0d, 0x7cdcefb7, 0x0bdbdf21,
  0x86d3d2d4, 0xf1d4e242, 0x68ddb3f8, 0x1fda836e, 0x81be16cd, 0xf6b9265b, 0x6fb077e1, 0x18b74777,
  0x88085ae6, 0xff0f6a70, 0x66063bca, 0x11010b5c, 0x8f659eff, 0xf862ae69, 0x616bffd3, 0x166ccf45,
  0xa00ae278, 0xd70dd2ee, 0x4e048354, 0x3903b3c2, 0xa7672661, 0xd06016f7, 0x4969474d, 0x3e6e77db,
  0xaed16a4a, 0xd9d65adc, 0x40df0b66, 0x37d83bf0, 0xa9bcae53, 0xdebb9ec5, 0x47b2cf7f, 0x30b5ffe9,
  0xbdbdf21c, 0xcabac28a, 0x53b39330, 0x24b4a3a6, 0xbad03605, 0xcdd70693, 0x54de5729, 0x23d967bf,
  0xb3667a2e, 0xc4614ab8, 0x5d681b02, 0x2a6f2b94, 0xb40bbe37, 0xc30c8ea1, 0x5a05df1b, 0x2d02ef8d,
]);

function crc32(buf) {
  let crc = -1;
  for (let x of buf) {
    crc = CRC_TABLE[(crc ^ x) & 0xff] ^ (crc >>> 8);
  }
  return (crc ^ -1) >>> 0;
}

module.exports = crc32;


/***~u002f })*/}),

/***/ 502:
/***/ __deferred(() => {/*((__unused_webpack_module, exports, __nccwpck_require__) => {

// This was adapted from https://github.com/andrewrk/node-fd-slicer by Andrew Kelley under the MIT License.
var fs = __nccwpck_require__(896);
var util = __nccwpck_require__(23);
var stream = __nccwpck_require__(203);
var Readable = stream.Readable;
var PassThrough = stream.PassThrough;
var Pend = __nccwpck_require__(313);
var EventEmitter = (__nccwpck_require__(434).EventEmitter);

exports.BufferSlicer = BufferSlicer;
exports.FdSlicer = FdSlicer;

util.inherits(FdSlicer, EventEmitter);
function FdSlicer(fd) {
  EventEmitter.call(this);

  this.fd = fd;
  this.pend = new Pend();
  this.pend.max = 1;
  this.refCount = 0;
}

FdSlicer.prototype.read = function(buffer, offset, length, position, callback) {
  var self = this;
  self.pend.go(function(cb) {
    fs.read(self.fd, buffer, offset, length, position, function(err, bytesRead, buffer) {
      cb();
      callback(err, bytesRead, buffer);
    });
  });
};

FdSlicer.prototype.createReadStream = function(options) {
  return new ReadStream(this, options);
};

FdSlicer.prototype.ref = function() {
  this.refCount += 1;
};

FdSlicer.prototype.unref = function() {
  var self = this;
  self.refCount -= 1;
  if (self.refCount < 0) throw new Error("invalid unref");
  if (self.refCount > 0) return;

  fs.close(self.fd, onCloseDone);

  function onCloseDone(err) {
    if (err) {
      self.emit('error', err);
    } else {
      self.emit('close');
    }
  }
};

util.inherits(ReadStream, Readable);
function ReadStream(context, options) {
  options = options || {};
  Readable.call(this, options);

  this.context = context;
  this.context.ref();

  this.start = options.start || 0;
  this.endOffset = options.end;
  this.pos = this.start;
}

ReadStream.prototype._read = function(n) {
  var self = this;

  var toRead = Math.min(self._readableState.highWaterMark, n);
  if (self.endOffset != null) {
    toRead = Math.min(toRead, self.endOffset - self.pos);
  }
  if (toRead <= 0) {
    self.push(null);
    this._cleanup();
    return;
  }
  self.context.pend.go(function(cb) {
    var buffer = Buffer.allocUnsafe(toRead);
    fs.read(self.context.fd, buffer, 0, toRead, self.pos, function(err, bytesRead) {
      if (err) {
        self.destroy(err);
      } else if (bytesRead === 0) {
        self.push(null);
        self._cleanup();
      } else {
        self.pos += bytesRead;
        self.push(buffer.slice(0, bytesRead));
      }
      cb();
    });
  });
};

ReadStream.prototype._destroy = function(err, cb) {
  // Node 14+ calls this automatically at EOF.
  this._cleanup();
  cb(err);
};

ReadStream.prototype._cleanup = function() {
  if (this.context != null) {
    this.context.unref();
    this.context = null;
  }
};

util.inherits(BufferSlicer, EventEmitter);
function BufferSlicer(buffer) {
  EventEmitter.call(this);

  this.refCount = 0;
  this.buffer = buffer;
}

BufferSlicer.prototype.read = function(buffer, offset, length, position, callback) {
  if (!(0 <= offset && offset <= buffer.length)) throw new RangeError("offset outside buffer: 0 <= " + offset + " <= " + buffer.length);
  if (position < 0) throw new RangeError("position is negative: " + position);
  if (offset + length > buffer.length) {
    // The caller's buffer can't hold all the bytes they're trying to read.
    // Clamp the length instead of giving an error.
    // The callback will be informed of fewer than expected bytes written.
    length = buffer.length - offset;
  }
  if (position + length > this.buffer.length) {
    // Clamp any attempt to read past the end of the source buffer.
    length = this.buffer.length - position;
  }
  if (length <= 0) {
    // After any clamping, we're fully out of bounds or otherwise have nothing to do.
    // This isn't an error; it's just zero bytes written.
    setImmediate(function() {
      callback(null, 0);
    });
    return;
  }
  this.buffer.copy(buffer, offset, position, position + length);
  setImmediate(function() {
    callback(null, length);
  });
};

BufferSlicer.prototype.createReadStream = function(options) {
  options = options || {};
  var readStream = new PassThrough(options);
  readStream.start = options.start || 0;
  readStream.endOffset = options.end;
  // by the time this function returns, we'll be done.
  readStream.pos = readStream.endOffset || this.buffer.length;

  var entireSlice = this.buffer.slice(readStream.start, readStream.pos);
  // Cut the buffer into smaller slices for better memory usage when streaming into a zlib inflate stream.
  // See https://github.com/thejoshwolfe/yauzl/issues/87
  var maxChunkSize = 0x10000;
  var offset = 0;
  while (true) {
    var nextOffset = offset + maxChunkSize;
    if (nextOffset >= entireSlice.length) {
      // last chunk
      if (offset < entireSlice.length) {
        readStream.write(entireSlice.slice(offset, entireSlice.length));
      }
      break;
    }
    readStream.write(entireSlice.slice(offset, nextOffset));
    offset = nextOffset;
  }

  readStream.end();
  return readStream;
};

BufferSlicer.prototype.ref = function() {
  this.refCount += 1;
};

BufferSlicer.prototype.unref = function() {
  this.refCount -= 1;

  if (this.refCount < 0) {
    throw new Error("invalid unref");
  }
};


/***~u002f })*/}),

/***/ 663:
/***/ __deferred(() => {/*((__unused_webpack_module, exports, __nccwpck_require__) => {

var fs = __nccwpck_require__(896);
var zlib = __nccwpck_require__(106);
var fd_slicer = __nccwpck_require__(502);
var util = __nccwpck_require__(23);
var EventEmitter = (__nccwpck_require__(434).EventEmitter);
var Transform = (__nccwpck_require__(203).Transform);
var PassThrough = (__nccwpck_require__(203).PassThrough);
var Writable = (__nccwpck_require__(203).Writable);

// Node 20 added zlib.crc32.
const crc32 = typeof zlib.crc32 === "function" ? zlib.crc32 : __nccwpck_require__(248);

exports.open = open;
exports.fromFd = fromFd;
exports.fromBuffer = fromBuffer;
exports.fromRandomAccessReader = fromRandomAccessReader;
exports.openPromise = openPromise;
exports.fromFdPromise = fromFdPromise;
exports.fromBufferPromise = fromBufferPromise;
exports.fromRandomAccessReaderPromise = fromRandomAccessReaderPromise;

exports.dosDateTimeToDate = dosDateTimeToDate;
exports.getFileNameLowLevel = getFileNameLowLevel;
exports.validateFileName = validateFileName;
exports.parseExtraFields = parseExtraFields;
exports.ZipFile = ZipFile;
exports.Entry = Entry;
exports.LocalFileHeader = LocalFileHeader;
exports.RandomAccessReader = RandomAccessReader;

function openPromise(path, options) {
  return new Promise((resolve, reject) => {
    open(path, {...options, lazyEntries: true}, function(err, zipfile) {
      if (err) return reject(err);
      resolve(zipfile);
    });
  });
}
function fromFdPromise(fd, options) {
  return new Promise((resolve, reject) => {
    fromFd(fd, {...options, lazyEntries: true}, function(err, zipfile) {
      if (err) return reject(err);
      resolve(zipfile);
    });
  });
}
function fromBufferPromise(buffer, options) {
  return new Promise((resolve, reject) => {
    fromBuffer(buffer, {...options, lazyEntries: true}, function(err, zipfile) {
      if (err) return reject(err);
      resolve(zipfile);
    });
  });
}
function fromRandomAccessReaderPromise(reader, totalSize, options) {
  return new Promise((resolve, reject) => {
    fromRandomAccessReader(reader, totalSize, {...options, lazyEntries: true}, function(err, zipfile) {
      if (err) return reject(err);
      resolve(zipfile);
    });
  });
}

function open(path, options, callback) {
  if (typeof options === "function") {
    callback = options;
    options = null;
  }
  if (options == null) options = {};
  if (options.autoClose == null) options.autoClose = true;
  if (options.lazyEntries == null) options.lazyEntries = false;
  if (options.decodeStrings == null) options.decodeStrings = true;
  if (options.validateEntrySizes == null) options.validateEntrySizes = true;
  if (options.strictFileNames == null) options.strictFileNames = false;
  if (callback == null) callback = defaultCallback;
  fs.open(path, "r", function(err, fd) {
    if (err) return callback(err);
    fromFd(fd, options, function(err, zipfile) {
      if (err) fs.close(fd, defaultCallback);
      callback(err, zipfile);
    });
  });
}

function fromFd(fd, options, callback) {
  if (typeof options === "function") {
    callback = options;
    options = null;
  }
  if (options == null) options = {};
  if (options.autoClose == null) options.autoClose = false;
  if (options.lazyEntries == null) options.lazyEntries = false;
  if (options.decodeStrings == null) options.decodeStrings = true;
  if (options.validateEntrySizes == null) options.validateEntrySizes = true;
  if (options.strictFileNames == null) options.strictFileNames = false;
  if (callback == null) callback = defaultCallback;
  fs.fstat(fd, function(err, stats) {
    if (err) return callback(err);
    var reader = new fd_slicer.FdSlicer(fd);
    fromRandomAccessReader(reader, stats.size, options, callback);
  });
}

function fromBuffer(buffer, options, callback) {
  if (typeof options === "function") {
    callback = options;
    options = null;
  }
  if (options == null) options = {};
  options.autoClose = false;
  if (options.lazyEntries == null) options.lazyEntries = false;
  if (options.decodeStrings == null) options.decodeStrings = true;
  if (options.validateEntrySizes == null) options.validateEntrySizes = true;
  if (options.strictFileNames == null) options.strictFileNames = false;
  var reader = new fd_slicer.BufferSlicer(buffer);
  fromRandomAccessReader(reader, buffer.length, options, callback);
}

function fromRandomAccessReader(reader, totalSize, options, callback) {
  if (typeof options === "function") {
    callback = options;
    options = null;
  }
  if (options == null) options = {};
  if (options.autoClose == null) options.autoClose = true;
  if (options.lazyEntries == null) options.lazyEntries = false;
  if (options.decodeStrings == null) options.decodeStrings = true;
  var decodeStrings = !!options.decodeStrings;
  if (options.validateEntrySizes == null) options.validateEntrySizes = true;
  if (options.strictFileNames == null) options.strictFileNames = false;
  if (callback == null) callback = defaultCallback;
  if (typeof totalSize !== "number") throw new Error("expected totalSize parameter to be a number");
  if (totalSize > Number.MAX_SAFE_INTEGER) {
    throw new Error("zip file too large. only file sizes up to 2^52 are supported due to JavaScript's Number type being an IEEE 754 double.");
  }

  // the matching unref() call is in zipfile.close()
  reader.ref();

  // eocdr means End of Central Directory Record.
  // search backwards for the eocdr signature.
  // the last field of the eocdr is a variable-length comment.
  // the comment size is encoded in a 2-byte field in the eocdr, which we can't find without trudging backwards through the comment to find it.
  // as a consequence of this design decision, it's possible to have ambiguous zip file metadata if a coherent eocdr was in the comment.
  // we search backwards for a eocdr signature, and hope that whoever made the zip file was smart enough to forbid the eocdr signature in the comment.
  var eocdrWithoutCommentSize = 22;
  var zip64EocdlSize = 20; // Zip64 end of central directory locator
  var maxCommentSize = 0xffff; // 2-byte size
  var bufferSize = Math.min(zip64EocdlSize + eocdrWithoutCommentSize + maxCommentSize, totalSize);
  var buffer = newBuffer(bufferSize);
  var bufferReadStart = totalSize - buffer.length;
  readAndAssertNoEof(reader, buffer, 0, bufferSize, bufferReadStart, function(err) {
    if (err) return callback(err);
    for (var i = bufferSize - eocdrWithoutCommentSize; i >= 0; i -= 1) {
      if (buffer.readUInt32LE(i) !== 0x06054b50) continue;
      // found eocdr
      var eocdrBuffer = buffer.subarray(i);

      // 0 - End of central directory signature = 0x06054b50
      // 4 - Number of this disk
      var diskNumber = eocdrBuffer.readUInt16LE(4);
      // 6 - Disk where central directory starts
      // 8 - Number of central directory records on this disk
      // 10 - Total number of central directory records
      var entryCount = eocdrBuffer.readUInt16LE(10);
      // 12 - Size of central directory (bytes)
      // 16 - Offset of start of central directory, relative to start of archive
      var centralDirectoryOffset = eocdrBuffer.readUInt32LE(16);
      // 20 - Comment length
      var commentLength = eocdrBuffer.readUInt16LE(20);
      var expectedCommentLength = eocdrBuffer.length - eocdrWithoutCommentSize;
      if (commentLength !== expectedCommentLength) {
        return callback(new Error("Invalid comment length. Expected: " + expectedCommentLength + ". Found: " + commentLength + ". Are there extra bytes at the end of the file? Or is the end of central dir signature `PK~u263a~u263b` in the comment?"));
      }
      // 22 - Comment
      // the encoding is always cp437.
      var comment = decodeStrings ? decodeBuffer(eocdrBuffer.subarray(22), false)
                                  : eocdrBuffer.subarray(22);

      // Look for a Zip64 end of central directory locator
      if (i - zip64EocdlSize >= 0 && buffer.readUInt32LE(i - zip64EocdlSize) === 0x07064b50) {
        // ZIP64 format
        var zip64EocdlBuffer = buffer.subarray(i - zip64EocdlSize, i - zip64EocdlSize + zip64EocdlSize);
        // 0 - zip64 end of central dir locator signature = 0x07064b50
        // 4 - number of the disk with the start of the zip64 end of central directory
        // 8 - relative offset of the zip64 end of central directory record
        var zip64EocdrOffset = readUInt64LE(zip64EocdlBuffer, 8);
        // 16 - total number of disks

        // ZIP64 end of central directory record
        var zip64EocdrBuffer = newBuffer(56);
        return readAndAssertNoEof(reader, zip64EocdrBuffer, 0, zip64EocdrBuffer.length, zip64EocdrOffset, function(err) {
          if (err) return callback(err);

          // 0 - zip64 end of central dir signature                           4 bytes  (0x06064b50)
          if (zip64EocdrBuffer.readUInt32LE(0) !== 0x06064b50) {
            return callback(new Error("invalid zip64 end of central directory record signature"));
          }
          // 4 - size of zip64 end of central directory record                8 bytes
          // 12 - version made by                                             2 bytes
          // 14 - version needed to extract                                   2 bytes
          // 16 - number of this disk                                         4 bytes
          diskNumber = zip64EocdrBuffer.readUInt32LE(16);
          if (diskNumber !== 0) {
            // Check this only after zip64 overrides. See #118.
            return callback(new Error("multi-disk zip files are not supported: found disk number: " + diskNumber));
          }
          // 20 - number of the disk with the start of the central directory  4 bytes
          // 24 - total number of entries in the central directory on this disk         8 bytes
          // 32 - total number of entries in the central directory            8 bytes
          entryCount = readUInt64LE(zip64EocdrBuffer, 32);
          // 40 - size of the central directory                               8 bytes
          // 48 - offset of start of central directory with respect to the starting disk number     8 bytes
          centralDirectoryOffset = readUInt64LE(zip64EocdrBuffer, 48);
          // 56 - zip64 extensible data sector                                (variable size)
          return callback(null, new ZipFile(reader, centralDirectoryOffset, totalSize, entryCount, comment, options.autoClose, options.lazyEntries, decodeStrings, options.validateEntrySizes, options.strictFileNames));
        });
      }

      // Not ZIP64 format
      if (diskNumber !== 0) {
        return callback(new Error("multi-disk zip files are not supported: found disk number: " + diskNumber));
      }
      return callback(null, new ZipFile(reader, centralDirectoryOffset, totalSize, entryCount, comment, options.autoClose, options.lazyEntries, decodeStrings, options.validateEntrySizes, options.strictFileNames));

    }

    // Not a zip file.
    callback(new Error("End of central directory record signature not found. Either not a zip file, or file is truncated."));
  });
}

util.inherits(ZipFile, EventEmitter);
function ZipFile(reader, centralDirectoryOffset, fileSize, entryCount, comment, autoClose, lazyEntries, decodeStrings, validateEntrySizes, strictFileNames) {
  var self = this;
  EventEmitter.call(self);
  self.reader = reader;
  // forward close events
  self.reader.on("error", function(err) {
    // error closing the fd
    emitError(self, err);
  });
  self.reader.once("close", function() {
    self.emit("close");
  });
  self.readEntryCursor = centralDirectoryOffset;
  self.fileSize = fileSize;
  self.entryCount = entryCount;
  self.comment = comment;
  self.entriesRead = 0;
  self.autoClose = !!autoClose;
  self.lazyEntries = !!lazyEntries;
  self.decodeStrings = !!decodeStrings;
  self.validateEntrySizes = !!validateEntrySizes;
  self.strictFileNames = !!strictFileNames;
  self.isOpen = true;
  self.emittedError = false;
  self.hasEachEntryBeenCalled = false;

  if (!self.lazyEntries) self._readEntry();
}
ZipFile.prototype.close = function() {
  if (!this.isOpen) return;
  this.isOpen = false;
  this.reader.unref();
};

function emitErrorAndAutoClose(self, err) {
  if (self.autoClose) self.close();
  emitError(self, err);
}
function emitError(self, err) {
  if (self.emittedError) return;
  self.emittedError = true;
  self.emit("error", err);
}

ZipFile.prototype.readEntry = function() {
  if (!this.lazyEntries) throw new Error("readEntry() called without lazyEntries:true");
  this._readEntry();
};
ZipFile.prototype._readEntry = function() {
  var self = this;
  if (self.entryCount === self.entriesRead) {
    // done with metadata
    setImmediate(function() {
      if (self.autoClose) self.close();
      if (self.emittedError) return;
      self.emit("end");
    });
    return;
  }
  if (self.emittedError) return;
  var buffer = newBuffer(46);
  readAndAssertNoEof(self.reader, buffer, 0, buffer.length, self.readEntryCursor, function(err) {
    if (err) return emitErrorAndAutoClose(self, err);
    if (self.emittedError) return;
    var entry = new Entry();
    // 0 - Central directory file header signature
    var signature = buffer.readUInt32LE(0);
    if (signature !== 0x02014b50) return emitErrorAndAutoClose(self, new Error("invalid central directory file header signature: 0x" + signature.toString(16)));
    // 4 - Version made by
    entry.versionMadeBy = buffer.readUInt16LE(4);
    // 6 - Version needed to extract (minimum)
    entry.versionNeededToExtract = buffer.readUInt16LE(6);
    // 8 - General purpose bit flag
    entry.generalPurposeBitFlag = buffer.readUInt16LE(8);
    // 10 - Compression method
    entry.compressionMethod = buffer.readUInt16LE(10);
    // 12 - File last modification time
    entry.lastModFileTime = buffer.readUInt16LE(12);
    // 14 - File last modification date
    entry.lastModFileDate = buffer.readUInt16LE(14);
    // 16 - CRC-32
    entry.crc32 = buffer.readUInt32LE(16);
    // 20 - Compressed size
    entry.compressedSize = buffer.readUInt32LE(20);
    // 24 - Uncompressed size
    entry.uncompressedSize = buffer.readUInt32LE(24);
    // 28 - File name length (n)
    entry.fileNameLength = buffer.readUInt16LE(28);
    // 30 - Extra field length (m)
    entry.extraFieldLength = buffer.readUInt16LE(30);
    // 32 - File comment length (k)
    entry.fileCommentLength = buffer.readUInt16LE(32);
    // 34 - Disk number where file starts
    // 36 - Internal file attributes
    entry.internalFileAttributes = buffer.readUInt16LE(36);
    // 38 - External file attributes
    entry.externalFileAttributes = buffer.readUInt32LE(38);
    // 42 - Relative offset of local file header
    entry.relativeOffsetOfLocalHeader = buffer.readUInt32LE(42);

    if (entry.generalPurposeBitFlag & 0x40) return emitErrorAndAutoClose(self, new Error("strong encryption is not supported"));

    self.readEntryCursor += 46;

    buffer = newBuffer(entry.fileNameLength + entry.extraFieldLength + entry.fileCommentLength);
    readAndAssertNoEof(self.reader, buffer, 0, buffer.length, self.readEntryCursor, function(err) {
      if (err) return emitErrorAndAutoClose(self, err);
      if (self.emittedError) return;
      // 46 - File name
      entry.fileNameRaw = buffer.subarray(0, entry.fileNameLength);
      // 46+n - Extra field
      var fileCommentStart = entry.fileNameLength + entry.extraFieldLength;
      entry.extraFieldRaw = buffer.subarray(entry.fileNameLength, fileCommentStart);
      // 46+n+m - File comment
      entry.fileCommentRaw = buffer.subarray(fileCommentStart, fileCommentStart + entry.fileCommentLength);

      // Parse the extra fields, which we need for processing other fields.
      try {
        entry.extraFields = parseExtraFields(entry.extraFieldRaw);
      } catch (err) {
        return emitErrorAndAutoClose(self, err);
      }

      // Interpret strings according to bit flags, extra fields, and options.
      if (self.decodeStrings) {
        var isUtf8 = (entry.generalPurposeBitFlag & 0x800) !== 0;
        entry.fileComment = decodeBuffer(entry.fileCommentRaw, isUtf8);
        entry.fileName = getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, self.strictFileNames);
        var errorMessage = validateFileName(entry.fileName);
        if (errorMessage != null) return emitErrorAndAutoClose(self, new Error(errorMessage));
      } else {
        entry.fileComment = entry.fileCommentRaw;
        entry.fileName = entry.fileNameRaw;
      }
      // Maintain API compatibility. See https://github.com/thejoshwolfe/yauzl/issues/47
      entry.comment = entry.fileComment;

      self.readEntryCursor += buffer.length;
      self.entriesRead += 1;

      // Check for the Zip64 Extended Information Extra Field.
      for (var i = 0; i < entry.extraFields.length; i++) {
        var extraField = entry.extraFields[i];
        if (extraField.id !== 0x0001) continue;
        // Found it.

        var zip64EiefBuffer = extraField.data;
        var index = 0;
        // 0 - Original Size          8 bytes
        if (entry.uncompressedSize === 0xffffffff) {
          if (index + 8 > zip64EiefBuffer.length) {
            return emitErrorAndAutoClose(self, new Error("zip64 extended information extra field does not include uncompressed size"));
          }
          entry.uncompressedSize = readUInt64LE(zip64EiefBuffer, index);
          index += 8;
        }
        // 8 - Compressed Size        8 bytes
        if (entry.compressedSize === 0xffffffff) {
          if (index + 8 > zip64EiefBuffer.length) {
            return emitErrorAndAutoClose(self, new Error("zip64 extended information extra field does not include compressed size"));
          }
          entry.compressedSize = readUInt64LE(zip64EiefBuffer, index);
          index += 8;
        }
        // 16 - Relative Header Offset 8 bytes
        if (entry.relativeOffsetOfLocalHeader === 0xffffffff) {
          if (index + 8 > zip64EiefBuffer.length) {
            return emitErrorAndAutoClose(self, new Error("zip64 extended information extra field does not include relative header offset"));
          }
          entry.relativeOffsetOfLocalHeader = readUInt64LE(zip64EiefBuffer, index);
          index += 8;
        }
        // 24 - Disk Start Number      4 bytes

        break;
      }

      // validate file size
      if (self.validateEntrySizes && entry.compressionMethod === 0) {
        var expectedCompressedSize = entry.uncompressedSize;
        if (entry.isEncrypted()) {
          // traditional encryption prefixes the file data with a header
          expectedCompressedSize += 12;
        }
        if (entry.compressedSize !== expectedCompressedSize) {
          var msg = "compressed/uncompressed size mismatch for stored file: " + entry.compressedSize + " != " + entry.uncompressedSize;
          return emitErrorAndAutoClose(self, new Error(msg));
        }
      }

      self.emit("entry", entry);

      if (!self.lazyEntries) self._readEntry();
    });
  });
};

ZipFile.prototype.eachEntry = function() {
  const self = this;
  if (!self.lazyEntries) throw new Error("eachEntry() requires lazyEntries: true");
  if (self.hasEachEntryBeenCalled) throw new Error("eachEntry() must only be called once per ZipFile");
  self.hasEachEntryBeenCalled = true;

  let pendingResolveReject = null;
  self.on("entry", onEntry);
  self.on("end", onEnd);
  self.on("error", onError);
  function cleanup() {
    self.removeListener("entry", onEntry);
    self.removeListener("end", onEnd);
    self.removeListener("error", onError);
    if (self.autoClose) self.close();
  }

  function onEntry(entry) {
    let {resolve} = pendingResolveReject;
    pendingResolveReject = null;
    resolve({value: entry});
  }
  function onEnd() {
    let {resolve} = pendingResolveReject;
    pendingResolveReject = null;
    cleanup();
    resolve({done: true});
  }
  function onError(err) {
    let {reject} = pendingResolveReject;
    pendingResolveReject = null;
    cleanup();
    reject(err);
  }

  return {
    [Symbol.asyncIterator]() {
      // Called once by `for await...of`.
      return this;
    },
    next() {
      // Called on each iteration in a `for await...of`.
      const promise = new Promise((resolve, reject) => {
        if (pendingResolveReject != null) throw new Error("next() called before previous Promise was resolved.");
        pendingResolveReject = {resolve, reject};
      });
      self.readEntry();
      return promise;
    },
    return(value) {
      // Called when breaking, returning, throwing out of a `for await...of`.
      cleanup();
      return Promise.resolve({done: true, value});
    },
    throw(value) {
      // Almost never called. Something about `yield*` maybe?
      cleanup();
      return Promise.reject(value);
    },
  };
};

ZipFile.prototype.openReadStream = function(entry, options, callback) {
  var self = this;
  // parameter validation
  var relativeStart = 0;
  var relativeEnd = entry.compressedSize;
  if (callback == null) {
    callback = options;
    options = null;
  }
  if (options == null) {
    options = {};
  } else {
    if (options.decodeFileData === false) {
      // new, simple option
      if (options.decrypt != null) {
        throw new Error("cannot use options.decrypt when options.decodeFileData === false");
      }
      if (options.decompress != null) {
        throw new Error("cannot use options.decompress when options.decodeFileData === false");
      }
      // start and end are allowed
    } else {
      // old, complicated options
      if (options.decrypt != null) {
        if (!entry.isEncrypted()) {
          throw new Error("options.decrypt can only be specified for encrypted entries. See also option decodeFileData.");
        }
        if (options.decrypt !== false) throw new Error("invalid options.decrypt value: " + options.decrypt);
        if (entry.isCompressed()) {
          if (options.decompress !== false) throw new Error("entry is encrypted and compressed, and options.decompress !== false. See also option decodeFileData.");
        }
      }
      if (options.decompress != null) {
        if (!entry.isCompressed()) {
          throw new Error("options.decompress can only be specified for compressed entries. See also option decodeFileData.");
        }
        if (!(options.decompress === false || options.decompress === true)) {
          throw new Error("invalid options.decompress value: " + options.decompress);
        }
        decompress = options.decompress;
      }
    }
    if (options.start != null) {
      relativeStart = options.start;
      if (relativeStart < 0) throw new Error("options.start < 0");
      if (relativeStart > entry.compressedSize) throw new Error("options.start > entry.compressedSize");
    }
    if (options.end != null) {
      relativeEnd = options.end;
      if (relativeEnd < 0) throw new Error("options.end < 0");
      if (relativeEnd > entry.compressedSize) throw new Error("options.end > entry.compressedSize");
      if (relativeEnd < relativeStart) throw new Error("options.end < options.start");
    }
  }
  var rawMode = (
    options.decodeFileData === false || // Explicitly requested raw.
    (
      (entry.compressionMethod === 0 || // Naturally without compression.
        (entry.compressionMethod === 8 && options.decompress === false) // Deprecated compression bypass option.
      ) &&
      (!entry.isEncrypted() || // Naturally without encryption.
        options.decrypt === false // Deprecated encryption bypass option.
      )
    )
  );
  if (options.start != null || options.end != null) {
    // Ensure slicing deals with raw data.
    if (!rawMode) throw new Error("start/end range require options.decodeFileData === false for non-trivial encoded entries.");
  }

  // any further errors can either be caused by the zipfile,
  // or were introduced in a minor version of yauzl,
  // so should be passed to the client rather than thrown.
  if (!self.isOpen) return callback(new Error("closed"));
  if (entry.isEncrypted() && !rawMode) {
    if (options.decrypt !== false) return callback(new Error("entry is encrypted, and options.decodeFileData !== false"));
  }
  var decompress;
  if (rawMode) {
    decompress = false;
  } else if (entry.compressionMethod === 8) {
    // 8 - The file is Deflated
    decompress = options.decodeFileData !== true;
  } else {
    return callback(new Error("unsupported compression method: " + entry.compressionMethod));
  }

  self.readLocalFileHeader(entry, {minimal: true}, function(err, localFileHeader) {
    if (err) return callback(err);
    self.openReadStreamLowLevel(
      localFileHeader.fileDataStart, entry.compressedSize,
      relativeStart, relativeEnd,
      decompress, entry.uncompressedSize,
      callback);
  });
};

ZipFile.prototype.openReadStreamLowLevel = function(fileDataStart, compressedSize, relativeStart, relativeEnd, decompress, uncompressedSize, callback) {
  var self = this;

  var fileDataEnd = fileDataStart + compressedSize;
  var readStream = self.reader.createReadStream({
    start: fileDataStart + relativeStart,
    end: fileDataStart + relativeEnd,
  });
  var endpointStream = readStream;
  if (decompress) {
    var destroyed = false;
    var inflateFilter = zlib.createInflateRaw();
    readStream.on("error", function(err) {
      // setImmediate here because errors can be emitted during the first call to pipe()
      setImmediate(function() {
        if (!destroyed) inflateFilter.emit("error", err);
      });
    });
    readStream.pipe(inflateFilter);

    if (self.validateEntrySizes) {
      endpointStream = new AssertByteCountStream(uncompressedSize);
      inflateFilter.on("error", function(err) {
        // forward zlib errors to the client-visible stream
        setImmediate(function() {
          if (!destroyed) endpointStream.emit("error", err);
        });
      });
      inflateFilter.pipe(endpointStream);
    } else {
      // the zlib filter is the client-visible stream
      endpointStream = inflateFilter;
    }
    // this is part of yauzl's API, so implement this function on the client-visible stream
    installDestroyFn(endpointStream, function() {
      destroyed = true;
      if (inflateFilter !== endpointStream) inflateFilter.unpipe(endpointStream);
      readStream.unpipe(inflateFilter);
      // TODO: the inflateFilter may cause a memory leak. see Issue #27.
      readStream.destroy();
    });
  }
  callback(null, endpointStream);
};

ZipFile.prototype.readLocalFileHeader = function(entry, options, callback) {
  var self = this;
  if (callback == null) {
    callback = options;
    options = null;
  }
  if (options == null) options = {};

  self.reader.ref();
  var buffer = newBuffer(30);
  readAndAssertNoEof(self.reader, buffer, 0, buffer.length, entry.relativeOffsetOfLocalHeader, function(err) {
    try {
      if (err) return callback(err);
      // 0 - Local file header signature = 0x04034b50
      var signature = buffer.readUInt32LE(0);
      if (signature !== 0x04034b50) {
        return callback(new Error("invalid local file header signature: 0x" + signature.toString(16)));
      }

      var fileNameLength = buffer.readUInt16LE(26);
      var extraFieldLength = buffer.readUInt16LE(28);
      var fileDataStart = entry.relativeOffsetOfLocalHeader + 30 + fileNameLength + extraFieldLength;
      // We now have enough information to do this bounds check.
      if (fileDataStart + entry.compressedSize > self.fileSize) {
        return callback(new Error("file data overflows file bounds: " +
            fileDataStart + " + " + entry.compressedSize + " > " + self.fileSize));
      }

      if (options.minimal) {
        return callback(null, {fileDataStart: fileDataStart});
      }

      var localFileHeader = new LocalFileHeader();
      localFileHeader.fileDataStart = fileDataStart;

      // 4 - Version needed to extract (minimum)
      localFileHeader.versionNeededToExtract = buffer.readUInt16LE(4);
      // 6 - General purpose bit flag
      localFileHeader.generalPurposeBitFlag = buffer.readUInt16LE(6);
      // 8 - Compression method
      localFileHeader.compressionMethod = buffer.readUInt16LE(8);
      // 10 - File last modification time
      localFileHeader.lastModFileTime = buffer.readUInt16LE(10);
      // 12 - File last modification date
      localFileHeader.lastModFileDate = buffer.readUInt16LE(12);
      // 14 - CRC-32
      localFileHeader.crc32 = buffer.readUInt32LE(14);
      // 18 - Compressed size
      localFileHeader.compressedSize = buffer.readUInt32LE(18);
      // 22 - Uncompressed size
      localFileHeader.uncompressedSize = buffer.readUInt32LE(22);
      // 26 - File name length (n)
      localFileHeader.fileNameLength = fileNameLength;
      // 28 - Extra field length (m)
      localFileHeader.extraFieldLength = extraFieldLength;
      // 30 - File name
      // 30+n - Extra field

      buffer = newBuffer(fileNameLength + extraFieldLength);
      self.reader.ref();
      readAndAssertNoEof(self.reader, buffer, 0, buffer.length, entry.relativeOffsetOfLocalHeader + 30, function(err) {
        try {
          if (err) return callback(err);
          localFileHeader.fileName = buffer.subarray(0, fileNameLength);
          localFileHeader.extraField = buffer.subarray(fileNameLength);
          return callback(null, localFileHeader);
        } finally {
          self.reader.unref();
        }
      });
    } finally {
      self.reader.unref();
    }
  });
};

ZipFile.prototype.openReadStreamPromise = function(entry, options) {
  return new Promise((resolve, reject) => {
    this.openReadStream(entry, options, function(err, readStream) {
      if (err) return reject(err);
      resolve(readStream);
    });
  });
};
ZipFile.prototype.openReadStreamLowLevelPromise = function(fileDataStart, compressedSize, relativeStart, relativeEnd, decompress, uncompressedSize) {
  return new Promise((resolve, reject) => {
    this.openReadStream(fileDataStart, compressedSize, relativeStart, relativeEnd, decompress, uncompressedSize, function(err, readStream) {
      if (err) return reject(err);
      resolve(readStream);
    });
  });
};
ZipFile.prototype.readLocalFileHeaderPromise = function(entry, options) {
  return new Promise((resolve, reject) => {
    this.readLocalFileHeader(entry, options, function(err, localFileHeader) {
      if (err) return reject(err);
      resolve(localFileHeader);
    });
  });
};

function Entry() {
}
Entry.prototype.getLastModDate = function(options) {
  if (options == null) options = {};

  if (!options.forceDosFormat) {
    // Check extended fields.
    for (var i = 0; i < this.extraFields.length; i++) {
      var extraField = this.extraFields[i];
      if (extraField.id === 0x5455) {
        // Info-ZIP "universal timestamp" extended field (`0x5455` aka `"UT"`).
        // See the Info-ZIP source code unix/unix.c:set_extra_field() and zipfile.c:ef_scan_ut_time().
        var data = extraField.data;
        if (data.length < 5) continue; // Too short.
        // The flags define which of the three fields are present: mtime, atime, ctime.
        // We only care about mtime.
        // Also, ctime is never included in practice.
        // And also, atime is only included in the local file header for some reason
        // despite the flags lying about its inclusion in the central header.
        var flags = data[0];
        var HAS_MTIME = 1;
        if (!(flags & HAS_MTIME)) continue; // This will realistically never happen.
        // Although the positions of all of the fields shift around depending on the presence of other fields,
        // mtime is always first if present, and that's the only one we care about.
        var posixTimestamp = data.readInt32LE(1);
        return new Date(posixTimestamp * 1000);
      } else if (extraField.id === 0x000a) {
        var data = extraField.data;
        if (data.length !== 32) continue; // The length is always the same.
        // 4 bytes reserved
        // 2 bytes Tag
        if (data.readUInt16LE(4) !== 1) continue; // Tag1 is actually the only defined Tag.
        // 2 bytes Size
        if (data.readUInt16LE(6) !== 24) continue; // Size is always 24.
        // 8 bytes Mtime
        var hundredNanoSecondsSince1601 = data.readUInt32LE(8) + 4294967296 * data.readInt32LE(12);
        // Convert from NTFS to POSIX milliseconds.
        // The big number below is the milliseconds between year 1601 and year 1970
        // (i.e. the negative POSIX timestamp of 1601-01-01 00:00:00Z)
        var millisecondsSince1970 = hundredNanoSecondsSince1601 / 10000 - 11644473600000;
        // Note on numeric precision: JavaScript Number objects lose precision above Number.MAX_SAFE_INTEGER,
        // and NTFS timestamps are typically much bigger than that limit.
        // (MAX_SAFE_INTEGER would represent 1629-07-17T23:58:45.475Z.)
        // However, we're losing precision in the conversion from 100nanosecond units to millisecond units anyway,
        // and the time at which we also lose 1-millisecond precision is year 275760, the JavaScript Date limit (by design).
        // Up through the year 2057, this conversion only drops 4 bits of precision,
        // which is well under the 13-14 bits ratio between the milliseconds and 100nanoseconds.
        return new Date(millisecondsSince1970);
      }
    }
  }

  // Fallback to non-extended encoding.
  return dosDateTimeToDate(this.lastModFileDate, this.lastModFileTime, options.timezone);
};

Entry.prototype.canDecodeFileData = function() {
  return (
    !this.isEncrypted() &&
    (this.compressionMethod === 0 || this.compressionMethod === 8)
  );
};
Entry.prototype.isEncrypted = function() {
  return (this.generalPurposeBitFlag & 0x1) !== 0;
};
Entry.prototype.isCompressed = function() {
  return this.compressionMethod === 8;
};

function LocalFileHeader() {
}

function dosDateTimeToDate(date, time, timezone) {
  var day = date & 0x1f; // 1-31
  var month = (date >> 5 & 0xf) - 1; // 1-12, 0-11
  var year = (date >> 9 & 0x7f) + 1980; // 0-128, 1980-2108

  var millisecond = 0;
  var second = (time & 0x1f) * 2; // 0-29, 0-58 (even numbers)
  var minute = time >> 5 & 0x3f; // 0-59
  var hour = time >> 11 & 0x1f; // 0-23

  if (timezone == null || timezone === "local") {
    return new Date(year, month, day, hour, minute, second, millisecond);
  } else if (timezone === "UTC") {
    return new Date(Date.UTC(year, month, day, hour, minute, second, millisecond));
  } else {
    throw new Error("unrecognized options.timezone: " + options.timezone);
  }
}

function getFileNameLowLevel(generalPurposeBitFlag, fileNameBuffer, extraFields, strictFileNames) {
  var fileName = null;

  // check for Info-ZIP Unicode Path Extra Field (0x7075)
  // see https://github.com/thejoshwolfe/yauzl/issues/33
  for (var i = 0; i < extraFields.length; i++) {
    var extraField = extraFields[i];
    if (extraField.id === 0x7075) {
      if (extraField.data.length < 6) {
        // too short to be meaningful
        continue;
      }
      // Version       1 byte      version of this extra field, currently 1
      if (extraField.data.readUInt8(0) !== 1) {
        // > Changes may not be backward compatible so this extra
        // > field should not be used if the version is not recognized.
        continue;
      }
      // NameCRC32     4 bytes     File Name Field CRC32 Checksum
      var oldNameCrc32 = extraField.data.readUInt32LE(1);
      if (crc32(fileNameBuffer) !== oldNameCrc32) {
        // > If the CRC check fails, this UTF-8 Path Extra Field should be
        // > ignored and the File Name field in the header should be used instead.
        continue;
      }
      // UnicodeName   Variable    UTF-8 version of the entry File Name
      fileName = decodeBuffer(extraField.data.subarray(5), true);
      break;
    }
  }

  if (fileName == null) {
    // The typical case.
    var isUtf8 = (generalPurposeBitFlag & 0x800) !== 0;
    fileName = decodeBuffer(fileNameBuffer, isUtf8);
  }

  if (!strictFileNames) {
    // Allow backslash.
    fileName = fileName.replace(/\\/g, "/");
  }
  return fileName;
}

function validateFileName(fileName) {
  if (fileName.indexOf("\\") !== -1) {
    return "invalid characters in fileName: " + fileName;
  }
  if (/^[a-zA-Z]:/.test(fileName) || /^\//.test(fileName)) {
    return "absolute path: " + fileName;
  }
  if (fileName.split("/").indexOf("..") !== -1) {
    return "invalid relative path: " + fileName;
  }
  // all good
  return null;
}

function parseExtraFields(extraFieldBuffer) {
  var extraFields = [];
  var i = 0;
  while (i < extraFieldBuffer.length - 3) {
    var headerId = extraFieldBuffer.readUInt16LE(i + 0);
    var dataSize = extraFieldBuffer.readUInt16LE(i + 2);
    var dataStart = i + 4;
    var dataEnd = dataStart + dataSize;
    if (dataEnd > extraFieldBuffer.length) throw new Error("extra field length exceeds extra field buffer size");
    var dataBuffer = extraFieldBuffer.subarray(dataStart, dataEnd);
    extraFields.push({
      id: headerId,
      data: dataBuffer,
    });
    i = dataEnd;
  }
  return extraFields;
}

function readAndAssertNoEof(reader, buffer, offset, length, position, callback) {
  if (length === 0) {
    // fs.read will throw an out-of-bounds error if you try to read 0 bytes from a 0 byte file
    return setImmediate(function() { callback(null, newBuffer(0)); });
  }
  reader.read(buffer, offset, length, position, function(err, bytesRead) {
    if (err) return callback(err);
    if (bytesRead < length) {
      return callback(new Error("unexpected EOF"));
    }
    callback();
  });
}

util.inherits(AssertByteCountStream, Transform);
function AssertByteCountStream(byteCount) {
  Transform.call(this);
  this.actualByteCount = 0;
  this.expectedByteCount = byteCount;
}
AssertByteCountStream.prototype._transform = function(chunk, encoding, cb) {
  this.actualByteCount += chunk.length;
  if (this.actualByteCount > this.expectedByteCount) {
    var msg = "too many bytes in the stream. expected " + this.expectedByteCount + ". got at least " + this.actualByteCount;
    return cb(new Error(msg));
  }
  cb(null, chunk);
};
AssertByteCountStream.prototype._flush = function(cb) {
  if (this.actualByteCount < this.expectedByteCount) {
    var msg = "not enough bytes in the stream. expected " + this.expectedByteCount + ". got only " + this.actualByteCount;
    return cb(new Error(msg));
  }
  cb();
};

util.inherits(RandomAccessReader, EventEmitter);
function RandomAccessReader() {
  EventEmitter.call(this);
  this.refCount = 0;
}
RandomAccessReader.prototype.ref = function() {
  this.refCount += 1;
};
RandomAccessReader.prototype.unref = function() {
  var self = this;
  self.refCount -= 1;

  if (self.refCount > 0) return;
  if (self.refCount < 0) throw new Error("invalid unref");

  self.close(onCloseDone);

  function onCloseDone(err) {
    if (err) return self.emit('error', err);
    self.emit('close');
  }
};
RandomAccessReader.prototype.createReadStream = function(options) {
  if (options == null) options = {};
  var start = options.start;
  var end = options.end;
  if (start === end) {
    var emptyStream = new PassThrough();
    setImmediate(function() {
      emptyStream.end();
    });
    return emptyStream;
  }
  var stream = this._readStreamForRange(start, end);

  var destroyed = false;
  var refUnrefFilter = new RefUnrefFilter(this);
  stream.on("error", function(err) {
    setImmediate(function() {
      if (!destroyed) refUnrefFilter.emit("error", err);
    });
  });
  installDestroyFn(refUnrefFilter, function() {
    stream.unpipe(refUnrefFilter);
    refUnrefFilter.unref();
    stream.destroy();
  });

  var byteCounter = new AssertByteCountStream(end - start);
  refUnrefFilter.on("error", function(err) {
    setImmediate(function() {
      if (!destroyed) byteCounter.emit("error", err);
    });
  });
  installDestroyFn(byteCounter, function() {
    destroyed = true;
    refUnrefFilter.unpipe(byteCounter);
    refUnrefFilter.destroy();
  });

  return stream.pipe(refUnrefFilter).pipe(byteCounter);
};
RandomAccessReader.prototype._readStreamForRange = function(start, end) {
  throw new Error("not implemented");
};
RandomAccessReader.prototype.read = function(buffer, offset, length, position, callback) {
  var readStream = this.createReadStream({start: position, end: position + length});
  var writeStream = new Writable();
  var written = 0;
  writeStream._write = function(chunk, encoding, cb) {
    chunk.copy(buffer, offset + written, 0, chunk.length);
    written += chunk.length;
    cb();
  };
  writeStream.on("finish", callback);
  readStream.on("error", function(error) {
    callback(error);
  });
  readStream.pipe(writeStream);
};
RandomAccessReader.prototype.close = function(callback) {
  setImmediate(callback);
};

util.inherits(RefUnrefFilter, PassThrough);
function RefUnrefFilter(context) {
  PassThrough.call(this);
  this.context = context;
  this.context.ref();
  this.unreffedYet = false;
}
RefUnrefFilter.prototype._flush = function(cb) {
  this.unref();
  cb();
};
RefUnrefFilter.prototype.unref = function(cb) {
  if (this.unreffedYet) return;
  this.unreffedYet = true;
  this.context.unref();
};

var cp437 = '\u0000~u263a~u263b~u2665~u2666~u2663~u2660~u2022~u25d8~u25cb~u25d9~u2642~u2640~u266a~u266b~u263c~u25ba~u25c4~u2195~u203c~u00b6~u00a7~u25ac~u21a8~u2191~u2193~u2192~u2190~u221f~u2194~u25b2~u25bc !"#$%&\'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~~u2302~u00c7~u00fc~u00e9~u00e2~u00e4~u00e0~u00e5~u00e7~u00ea~u00eb~u00e8~u00ef~u00ee~u00ec~u00c4~u00c5~u00c9~u00e6~u00c6~u00f4~u00f6~u00f2~u00fb~u00f9~u00ff~u00d6~u00dc~u00a2~u00a3~u00a5~u20a7~u0192~u00e1~u00ed~u00f3~u00fa~u00f1~u00d1~u00aa~u00ba~u00bf~u2310~u00ac~u00bd~u00bc~u00a1~u00ab~u00bb~u2591~u2592~u2593~u2502~u2524~u2561~u2562~u2556~u2555~u2563~u2551~u2557~u255d~u255c~u255b~u2510~u2514~u2534~u252c~u251c~u2500~u253c~u255e~u255f~u255a~u2554~u2569~u2566~u2560~u2550~u256c~u2567~u2568~u2564~u2565~u2559~u2558~u2552~u2553~u256b~u256a~u2518~u250c~u2588~u2584~u258c~u2590~u2580~u03b1~u00df~u0393~u03c0~u03a3~u03c3~u00b5~u03c4~u03a6~u0398~u03a9~u03b4~u221e~u03c6~u03b5~u2229~u2261~u00b1~u2265~u2264~u2320~u2321~u00f7~u2248~u00b0~u2219~u00b7~u221a~u207f~u00b2~u25a0~u00a0';
function decodeBuffer(buffer, isUtf8) {
  if (isUtf8) {
    return buffer.toString("utf8");
  } else {
    var result = "";
    for (var i = 0; i < buffer.length; i++) {
      result += cp437[buffer[i]];
    }
    return result;
  }
}

function readUInt64LE(buffer, offset) {
  // There is no native function for this, because we can't actually store 64-bit integers precisely.
  // after 53 bits, JavaScript's Number type (IEEE 754 double) can't store individual integers anymore.
  // but since 53 bits is a whole lot more than 32 bits, we do our best anyway.
  // As of 2020, Node has added support for BigInt, which obviates this whole function,
  // but yauzl hasn't been updated to depend on BigInt (yet?).
  var lower32 = buffer.readUInt32LE(offset);
  var upper32 = buffer.readUInt32LE(offset + 4);
  // we can't use bitshifting here, because JavaScript bitshifting only works on 32-bit integers.
  return upper32 * 0x100000000 + lower32;
  // as long as we're bounds checking the result of this function against the total file size,
  // we'll catch any overflow errors, because we already made sure the total file size was within reason.
}

// Node 10 deprecated new Buffer().
var newBuffer;
if (typeof Buffer.allocUnsafe === "function") {
  newBuffer = function(len) {
    return Buffer.allocUnsafe(len);
  };
} else {
  newBuffer = function(len) {
    return new Buffer(len);
  };
}

// Node 8 introduced a proper destroy() implementation on writable streams.
function installDestroyFn(stream, fn) {
  if (typeof stream.destroy === "function") {
    // New API.
    stream._destroy = function(err, cb) {
      fn();
      if (cb != null) cb(err);
    };
  } else {
    // Old API.
    stream.destroy = fn;
  }
}

function defaultCallback(err) {
  if (err) throw err;
}


/***~u002f })*/}),

/***/ 434:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("events");

/***/ }),

/***/ 896:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("fs");

/***/ }),

/***/ 421:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:child_process");

/***/ }),

/***/ 474:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:events");

/***/ }),

/***/ 760:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:path");

/***/ }),

/***/ 857:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("os");

/***/ }),

/***/ 203:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("stream");

/***/ }),

/***/ 18:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("tty");

/***/ }),

/***/ 23:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("util");

/***/ }),

/***/ 106:
/***/ ((module) => {

module.exports = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("zlib");

/***/ }),

/***/ 844:
/***/ __deferred(() => {/*((__unused_webpack___webpack_module__, __webpack_exports__, __nccwpck_require__) => {


// EXPORTS
__nccwpck_require__.d(__webpack_exports__, {
  getExecOutput: () => (/* binding *~u002f getExecOutput)
});

// UNUSED EXPORTS: exec

;// CONCATENATED MODULE: external "string_decoder"
const external_string_decoder_namespaceObject = __WEBPACK_EXTERNAL_createRequire(__importMeta.url)("string_decoder");
// EXTERNAL MODULE: external "os"
var external_os_ = __nccwpck_require__(857);
// EXTERNAL MODULE: external "events"
var external_events_ = __nccwpck_require__(434);
;// CONCATENATED MODULE: external "child_process"
const external_child_process_namespaceObject = __WEBPACK_EXTERNAL_createRequire(__importMeta.url)("child_process");
;// CONCATENATED MODULE: external "path"
const external_path_namespaceObject = __WEBPACK_EXTERNAL_createRequire(__importMeta.url)("path");
;// CONCATENATED MODULE: external "assert"
const external_assert_namespaceObject = __WEBPACK_EXTERNAL_createRequire(__importMeta.url)("assert");
// EXTERNAL MODULE: external "fs"
var external_fs_ = __nccwpck_require__(896);
;// CONCATENATED MODULE: ./node_modules/@actions/io/lib/io-util.js
var __awaiter = (undefined && undefined.__awaiter) || function (thisArg, _arguments, P, generator) {
    function adopt(value) { return value instanceof P ? value : new P(function (resolve) { resolve(value); }); }
    return new (P || (P = Promise))(function (resolve, reject) {
        function fulfilled(value) { try { step(generator.next(value)); } catch (e) { reject(e); } }
        function rejected(value) { try { step(generator["throw"](value)); } catch (e) { reject(e); } }
        function step(result) { result.done ? resolve(result.value) : adopt(result.value).then(fulfilled, rejected); }
        step((generator = generator.apply(thisArg, _arguments || [])).next());
    });
};


const { chmod, copyFile, lstat, mkdir, open: io_util_open, readdir, rename, rm, rmdir, stat, symlink, unlink } = external_fs_.promises;
// export const {open} = 'fs'
const IS_WINDOWS = process.platform === 'win32';
/**
 * Custom implementation of readlink to ensure Windows junctions
 * maintain trailing backslash for backward compatibility with Node.js < 24
 *
 * In Node.js 20, Windows junctions (directory symlinks) always returned paths
 * with trailing backslashes. Node.js 24 removed this behavior, which breaks
 * code that relied on this format for path operations.
 *
 * This implementation restores the Node 20 behavior by adding a trailing
 * backslash to all junction results on Windows.
 *~u002f
function readlink(fsPath) {
    return __awaiter(this, void 0, void 0, function* () {
        const result = yield fs.promises.readlink(fsPath);
        // On Windows, restore Node 20 behavior: add trailing backslash to all results
        // since junctions on Windows are always directory links
        if (IS_WINDOWS && !result.endsWith('\\')) {
            return `${result}\\`;
        }
        return result;
    });
}
// See https://github.com/nodejs/node/blob/d0153aee367422d0858105abec186da4dff0a0c5/deps/uv/include/uv/win.h#L691
const UV_FS_O_EXLOCK = 0x10000000;
const READONLY = external_fs_.constants.O_RDONLY;
function exists(fsPath) {
    return __awaiter(this, void 0, void 0, function* () {
        try {
            yield stat(fsPath);
        }
        catch (err) {
            if (err.code === 'ENOENT') {
                return false;
            }
            throw err;
        }
        return true;
    });
}
function isDirectory(fsPath_1) {
    return __awaiter(this, arguments, void 0, function* (fsPath, useStat = false) {
        const stats = useStat ? yield stat(fsPath) : yield lstat(fsPath);
        return stats.isDirectory();
    });
}
/**
 * On OSX/Linux, true if path starts with '/'. On Windows, true for paths like:
 * \, \hello, \\hello\share, C:, and C:\hello (and corresponding alternate separator cases).
 *~u002f
function isRooted(p) {
    p = normalizeSeparators(p);
    if (!p) {
        throw new Error('isRooted() parameter "p" cannot be empty');
    }
    if (IS_WINDOWS) {
        return (p.startsWith('\\') || /^[A-Z]:/i.test(p) // e.g. \ or \hello or \\hello
        ); // e.g. C: or C:\hello
    }
    return p.startsWith('/');
}
/**
 * Best effort attempt to determine whether a file exists and is executable.
 * @param filePath    file path to check
 * @param extensions  additional file extensions to try
 * @return if file exists and is executable, returns the file path. otherwise empty string.
 *~u002f
function tryGetExecutablePath(filePath, extensions) {
    return __awaiter(this, void 0, void 0, function* () {
        let stats = undefined;
        try {
            // test file exists
            stats = yield stat(filePath);
        }
        catch (err) {
            if (err.code !== 'ENOENT') {
                // eslint-disable-next-line no-console
                console.log(`Unexpected error attempting to determine if executable file exists '${filePath}': ${err}`);
            }
        }
        if (stats && stats.isFile()) {
            if (IS_WINDOWS) {
                // on Windows, test for valid extension
                const upperExt = external_path_namespaceObject.extname(filePath).toUpperCase();
                if (extensions.some(validExt => validExt.toUpperCase() === upperExt)) {
                    return filePath;
                }
            }
            else {
                if (isUnixExecutable(stats)) {
                    return filePath;
                }
            }
        }
        // try each extension
        const originalFilePath = filePath;
        for (const extension of extensions) {
            filePath = originalFilePath + extension;
            stats = undefined;
            try {
                stats = yield stat(filePath);
            }
            catch (err) {
                if (err.code !== 'ENOENT') {
                    // eslint-disable-next-line no-console
                    console.log(`Unexpected error attempting to determine if executable file exists '${filePath}': ${err}`);
                }
            }
            if (stats && stats.isFile()) {
                if (IS_WINDOWS) {
                    // preserve the case of the actual file (since an extension was appended)
                    try {
                        const directory = external_path_namespaceObject.dirname(filePath);
                        const upperName = external_path_namespaceObject.basename(filePath).toUpperCase();
                        for (const actualName of yield readdir(directory)) {
                            if (upperName === actualName.toUpperCase()) {
                                filePath = external_path_namespaceObject.join(directory, actualName);
                                break;
                            }
                        }
                    }
                    catch (err) {
                        // eslint-disable-next-line no-console
                        console.log(`Unexpected error attempting to determine the actual case of the file '${filePath}': ${err}`);
                    }
                    return filePath;
                }
                else {
                    if (isUnixExecutable(stats)) {
                        return filePath;
                    }
                }
            }
        }
        return '';
    });
}
function normalizeSeparators(p) {
    p = p || '';
    if (IS_WINDOWS) {
        // convert slashes on Windows
        p = p.replace(/\//g, '\\');
        // remove redundant slashes
        return p.replace(/\\\\+/g, '\\');
    }
    // remove redundant slashes
    return p.replace(/\/\/+/g, '/');
}
// on Mac/Linux, test the execute bit
//     R   W  X  R  W X R W X
//   256 128 64 32 16 8 4 2 1
function isUnixExecutable(stats) {
    return ((stats.mode & 1) > 0 ||
        ((stats.mode & 8) > 0 &&
            process.getgid !== undefined &&
            stats.gid === process.getgid()) ||
        ((stats.mode & 64) > 0 &&
            process.getuid !== undefined &&
            stats.uid === process.getuid()));
}
// Get the path of cmd.exe in windows
function getCmdPath() {
    var _a;
    return (_a = process.env['COMSPEC']) !== null && _a !== void 0 ? _a : `cmd.exe`;
}
//# sourceMappingURL=io-util.js.map
;// CONCATENATED MODULE: ./node_modules/@actions/io/lib/io.js
var io_awaiter = (undefined && undefined.__awaiter) || function (thisArg, _arguments, P, generator) {
    function adopt(value) { return value instanceof P ? value : new P(function (resolve) { resolve(value); }); }
    return new (P || (P = Promise))(function (resolve, reject) {
        function fulfilled(value) { try { step(generator.next(value)); } catch (e) { reject(e); } }
        function rejected(value) { try { step(generator["throw"](value)); } catch (e) { reject(e); } }
        function step(result) { result.done ? resolve(result.value) : adopt(result.value).then(fulfilled, rejected); }
        step((generator = generator.apply(thisArg, _arguments || [])).next());
    });
};



/**
 * Copies a file or folder.
 * Based off of shelljs - https://github.com/shelljs/shelljs/blob/9237f66c52e5daa40458f94f9565e18e8132f5a6/src/cp.js
 *
 * @param     source    source path
 * @param     dest      destination path
 * @param     options   optional. See CopyOptions.
 *~u002f
function cp(source_1, dest_1) {
    return io_awaiter(this, arguments, void 0, function* (source, dest, options = {}) {
        const { force, recursive, copySourceDirectory } = readCopyOptions(options);
        const destStat = (yield ioUtil.exists(dest)) ? yield ioUtil.stat(dest) : null;
        // Dest is an existing file, but not forcing
        if (destStat && destStat.isFile() && !force) {
            return;
        }
        // If dest is an existing directory, should copy inside.
        const newDest = destStat && destStat.isDirectory() && copySourceDirectory
            ? path.join(dest, path.basename(source))
            : dest;
        if (!(yield ioUtil.exists(source))) {
            throw new Error(`no such file or directory: ${source}`);
        }
        const sourceStat = yield ioUtil.stat(source);
        if (sourceStat.isDirectory()) {
            if (!recursive) {
                throw new Error(`Failed to copy. ${source} is a directory, but tried to copy without recursive flag.`);
            }
            else {
                yield cpDirRecursive(source, newDest, 0, force);
            }
        }
        else {
            if (path.relative(source, newDest) === '') {
                // a file cannot be copied to itself
                throw new Error(`'${newDest}' and '${source}' are the same file`);
            }
            yield io_copyFile(source, newDest, force);
        }
    });
}
/**
 * Moves a path.
 *
 * @param     source    source path
 * @param     dest      destination path
 * @param     options   optional. See MoveOptions.
 *~u002f
function mv(source_1, dest_1) {
    return io_awaiter(this, arguments, void 0, function* (source, dest, options = {}) {
        if (yield ioUtil.exists(dest)) {
            let destExists = true;
            if (yield ioUtil.isDirectory(dest)) {
                // If dest is directory copy src into dest
                dest = path.join(dest, path.basename(source));
                destExists = yield ioUtil.exists(dest);
            }
            if (destExists) {
                if (options.force == null || options.force) {
                    yield rmRF(dest);
                }
                else {
                    throw new Error('Destination already exists');
                }
            }
        }
        yield mkdirP(path.dirname(dest));
        yield ioUtil.rename(source, dest);
    });
}
/**
 * Remove a path recursively with force
 *
 * @param inputPath path to remove
 *~u002f
function rmRF(inputPath) {
    return io_awaiter(this, void 0, void 0, function* () {
        if (ioUtil.IS_WINDOWS) {
            // Check for invalid characters
            // https://docs.microsoft.com/en-us/windows/win32/fileio/naming-a-file
            if (/[*"<>|]/.test(inputPath)) {
                throw new Error('File path must not contain `*`, `"`, `<`, `>` or `|` on Windows');
            }
        }
        try {
            // note if path does not exist, error is silent
            yield ioUtil.rm(inputPath, {
                force: true,
                maxRetries: 3,
                recursive: true,
                retryDelay: 300
            });
        }
        catch (err) {
            throw new Error(`File was unable to be removed ${err}`);
        }
    });
}
/**
 * Make a directory.  Creates the full path with folders in between
 * Will throw if it fails
 *
 * @param   fsPath        path to create
 * @returns Promise<void>
 *~u002f
function mkdirP(fsPath) {
    return io_awaiter(this, void 0, void 0, function* () {
        ok(fsPath, 'a path argument must be provided');
        yield ioUtil.mkdir(fsPath, { recursive: true });
    });
}
/**
 * Returns path of a tool had the tool actually been invoked.  Resolves via paths.
 * If you check and the tool does not exist, it will throw.
 *
 * @param     tool              name of the tool
 * @param     check             whether to check if tool exists
 * @returns   Promise<string>   path to tool
 *~u002f
function which(tool, check) {
    return io_awaiter(this, void 0, void 0, function* () {
        if (!tool) {
            throw new Error("parameter 'tool' is required");
        }
        // recursive when check=true
        if (check) {
            const result = yield which(tool, false);
            if (!result) {
                if (IS_WINDOWS) {
                    throw new Error(`Unable to locate executable file: ${tool}. Please verify either the file path exists or the file can be found within a directory specified by the PATH environment variable. Also verify the file has a valid extension for an executable file.`);
                }
                else {
                    throw new Error(`Unable to locate executable file: ${tool}. Please verify either the file path exists or the file can be found within a directory specified by the PATH environment variable. Also check the file mode to verify the file is executable.`);
                }
            }
            return result;
        }
        const matches = yield findInPath(tool);
        if (matches && matches.length > 0) {
            return matches[0];
        }
        return '';
    });
}
/**
 * Returns a list of all occurrences of the given tool on the system path.
 *
 * @returns   Promise<string[]>  the paths of the tool
 *~u002f
function findInPath(tool) {
    return io_awaiter(this, void 0, void 0, function* () {
        if (!tool) {
            throw new Error("parameter 'tool' is required");
        }
        // build the list of extensions to try
        const extensions = [];
        if (IS_WINDOWS && process.env['PATHEXT']) {
            for (const extension of process.env['PATHEXT'].split(external_path_namespaceObject.delimiter)) {
                if (extension) {
                    extensions.push(extension);
                }
            }
        }
        // if it's rooted, return it if exists. otherwise return empty.
        if (isRooted(tool)) {
            const filePath = yield tryGetExecutablePath(tool, extensions);
            if (filePath) {
                return [filePath];
            }
            return [];
        }
        // if any path separators, return empty
        if (tool.includes(external_path_namespaceObject.sep)) {
            return [];
        }
        // build the list of directories
        //
        // Note, technically "where" checks the current directory on Windows. From a toolkit perspective,
        // it feels like we should not do this. Checking the current directory seems like more of a use
        // case of a shell, and the which() function exposed by the toolkit should strive for consistency
        // across platforms.
        const directories = [];
        if (process.env.PATH) {
            for (const p of process.env.PATH.split(external_path_namespaceObject.delimiter)) {
                if (p) {
                    directories.push(p);
                }
            }
        }
        // find all matches
        const matches = [];
        for (const directory of directories) {
            const filePath = yield tryGetExecutablePath(external_path_namespaceObject.join(directory, tool), extensions);
            if (filePath) {
                matches.push(filePath);
            }
        }
        return matches;
    });
}
function readCopyOptions(options) {
    const force = options.force == null ? true : options.force;
    const recursive = Boolean(options.recursive);
    const copySourceDirectory = options.copySourceDirectory == null
        ? true
        : Boolean(options.copySourceDirectory);
    return { force, recursive, copySourceDirectory };
}
function cpDirRecursive(sourceDir, destDir, currentDepth, force) {
    return io_awaiter(this, void 0, void 0, function* () {
        // Ensure there is not a run away recursive copy
        if (currentDepth >= 255)
            return;
        currentDepth++;
        yield mkdirP(destDir);
        const files = yield ioUtil.readdir(sourceDir);
        for (const fileName of files) {
            const srcFile = `${sourceDir}/${fileName}`;
            const destFile = `${destDir}/${fileName}`;
            const srcFileStat = yield ioUtil.lstat(srcFile);
            if (srcFileStat.isDirectory()) {
                // Recurse
                yield cpDirRecursive(srcFile, destFile, currentDepth, force);
            }
            else {
                yield io_copyFile(srcFile, destFile, force);
            }
        }
        // Change the mode for the newly created directory
        yield ioUtil.chmod(destDir, (yield ioUtil.stat(sourceDir)).mode);
    });
}
// Buffered file copy
function io_copyFile(srcFile, destFile, force) {
    return io_awaiter(this, void 0, void 0, function* () {
        if ((yield ioUtil.lstat(srcFile)).isSymbolicLink()) {
            // unlink/re-link it
            try {
                yield ioUtil.lstat(destFile);
                yield ioUtil.unlink(destFile);
            }
            catch (e) {
                // Try to override file permission
                if (e.code === 'EPERM') {
                    yield ioUtil.chmod(destFile, '0666');
                    yield ioUtil.unlink(destFile);
                }
                // other errors = it doesn't exist, no work to do
            }
            // Copy over symlink
            const symlinkFull = yield ioUtil.readlink(srcFile);
            yield ioUtil.symlink(symlinkFull, destFile, ioUtil.IS_WINDOWS ? 'junction' : null);
        }
        else if (!(yield ioUtil.exists(destFile)) || force) {
            yield ioUtil.copyFile(srcFile, destFile);
        }
    });
}
//# sourceMappingURL=io.js.map
;// CONCATENATED MODULE: external "timers"
const external_timers_namespaceObject = __WEBPACK_EXTERNAL_createRequire(__importMeta.url)("timers");
;// CONCATENATED MODULE: ./node_modules/@actions/exec/lib/toolrunner.js
var toolrunner_awaiter = (undefined && undefined.__awaiter) || function (thisArg, _arguments, P, generator) {
    function adopt(value) { return value instanceof P ? value : new P(function (resolve) { resolve(value); }); }
    return new (P || (P = Promise))(function (resolve, reject) {
        function fulfilled(value) { try { step(generator.next(value)); } catch (e) { reject(e); } }
        function rejected(value) { try { step(generator["throw"](value)); } catch (e) { reject(e); } }
        function step(result) { result.done ? resolve(result.value) : adopt(result.value).then(fulfilled, rejected); }
        step((generator = generator.apply(thisArg, _arguments || [])).next());
    });
};







/* eslint-disable @typescript-eslint/unbound-method *~u002f
const toolrunner_IS_WINDOWS = process.platform === 'win32';
/*
 * Class for running command line tools. Handles quoting and arg parsing in a platform agnostic way.
 *~u002f
class ToolRunner extends external_events_.EventEmitter {
    constructor(toolPath, args, options) {
        super();
        if (!toolPath) {
            throw new Error("Parameter 'toolPath' cannot be null or empty.");
        }
        this.toolPath = toolPath;
        this.args = args || [];
        this.options = options || {};
    }
    _debug(message) {
        if (this.options.listeners && this.options.listeners.debug) {
            this.options.listeners.debug(message);
        }
    }
    _getCommandString(options, noPrefix) {
        const toolPath = this._getSpawnFileName();
        const args = this._getSpawnArgs(options);
        let cmd = noPrefix ? '' : '[command]'; // omit prefix when piped to a second tool
        if (toolrunner_IS_WINDOWS) {
            // Windows + cmd file
            if (this._isCmdFile()) {
                cmd += toolPath;
                for (const a of args) {
                    cmd += ` ${a}`;
                }
            }
            // Windows + verbatim
            else if (options.windowsVerbatimArguments) {
                cmd += `"${toolPath}"`;
                for (const a of args) {
                    cmd += ` ${a}`;
                }
            }
            // Windows (regular)
            else {
                cmd += this._windowsQuoteCmdArg(toolPath);
                for (const a of args) {
                    cmd += ` ${this._windowsQuoteCmdArg(a)}`;
                }
            }
        }
        else {
            // OSX/Linux - this can likely be improved with some form of quoting.
            // creating processes on Unix is fundamentally different than Windows.
            // on Unix, execvp() takes an arg array.
            cmd += toolPath;
            for (const a of args) {
                cmd += ` ${a}`;
            }
        }
        return cmd;
    }
    _processLineBuffer(data, strBuffer, onLine) {
        try {
            let s = strBuffer + data.toString();
            let n = s.indexOf(external_os_.EOL);
            while (n > -1) {
                const line = s.substring(0, n);
                onLine(line);
                // the rest of the string ...
                s = s.substring(n + external_os_.EOL.length);
                n = s.indexOf(external_os_.EOL);
            }
            return s;
        }
        catch (err) {
            // streaming lines to console is best effort.  Don't fail a build.
            this._debug(`error processing line. Failed with error ${err}`);
            return '';
        }
    }
    _getSpawnFileName() {
        if (toolrunner_IS_WINDOWS) {
            if (this._isCmdFile()) {
                return process.env['COMSPEC'] || 'cmd.exe';
            }
        }
        return this.toolPath;
    }
    _getSpawnArgs(options) {
        if (toolrunner_IS_WINDOWS) {
            if (this._isCmdFile()) {
                let argline = `/D /S /C "${this._windowsQuoteCmdArg(this.toolPath)}`;
                for (const a of this.args) {
                    argline += ' ';
                    argline += options.windowsVerbatimArguments
                        ? a
                        : this._windowsQuoteCmdArg(a);
                }
                argline += '"';
                return [argline];
            }
        }
        return this.args;
    }
    _endsWith(str, end) {
        return str.endsWith(end);
    }
    _isCmdFile() {
        const upperToolPath = this.toolPath.toUpperCase();
        return (this._endsWith(upperToolPath, '.CMD') ||
            this._endsWith(upperToolPath, '.BAT'));
    }
    _windowsQuoteCmdArg(arg) {
        // for .exe, apply the normal quoting rules that libuv applies
        if (!this._isCmdFile()) {
            return this._uvQuoteCmdArg(arg);
        }
        // otherwise apply quoting rules specific to the cmd.exe command line parser.
        // the libuv rules are generic and are not designed specifically for cmd.exe
        // command line parser.
        //
        // for a detailed description of the cmd.exe command line parser, refer to
        // http://stackoverflow.com/questions/4094699/how-does-the-windows-command-interpreter-cmd-exe-parse-scripts/7970912#7970912
        // need quotes for empty arg
        if (!arg) {
            return '""';
        }
        // determine whether the arg needs to be quoted
        const cmdSpecialChars = [
            ' ',
            '\t',
            '&',
            '(',
            ')',
            '[',
            ']',
            '{',
            '}',
            '^',
            '=',
            ';',
            '!',
            "'",
            '+',
            ',',
            '`',
            '~',
            '|',
            '<',
            '>',
            '"'
        ];
        let needsQuotes = false;
        for (const char of arg) {
            if (cmdSpecialChars.some(x => x === char)) {
                needsQuotes = true;
                break;
            }
        }
        // short-circuit if quotes not needed
        if (!needsQuotes) {
            return arg;
        }
        // the following quoting rules are very similar to the rules that by libuv applies.
        //
        // 1) wrap the string in quotes
        //
        // 2) double-up quotes - i.e. " => ""
        //
        //    this is different from the libuv quoting rules. libuv replaces " with \", which unfortunately
        //    doesn't work well with a cmd.exe command line.
        //
        //    note, replacing " with "" also works well if the arg is passed to a downstream .NET console app.
        //    for example, the command line:
        //          foo.exe "myarg:""my val"""
        //    is parsed by a .NET console app into an arg array:
        //          [ "myarg:\"my val\"" ]
        //    which is the same end result when applying libuv quoting rules. although the actual
        //    command line from libuv quoting rules would look like:
        //          foo.exe "myarg:\"my val\""
        //
        // 3) double-up slashes that precede a quote,
        //    e.g.  hello \world    => "hello \world"
        //          hello\"world    => "hello\\""world"
        //          hello\\"world   => "hello\\\\""world"
        //          hello world\    => "hello world\\"
        //
        //    technically this is not required for a cmd.exe command line, or the batch argument parser.
        //    the reasons for including this as a .cmd quoting rule are:
        //
        //    a) this is optimized for the scenario where the argument is passed from the .cmd file to an
        //       external program. many programs (e.g. .NET console apps) rely on the slash-doubling rule.
        //
        //    b) it's what we've been doing previously (by deferring to node default behavior) and we
        //       haven't heard any complaints about that aspect.
        //
        // note, a weakness of the quoting rules chosen here, is that % is not escaped. in fact, % cannot be
        // escaped when used on the command line directly - even though within a .cmd file % can be escaped
        // by using %%.
        //
        // the saving grace is, on the command line, %var% is left as-is if var is not defined. this contrasts
        // the line parsing rules within a .cmd file, where if var is not defined it is replaced with nothing.
        //
        // one option that was explored was replacing % with ^% - i.e. %var% => ^%var^%. this hack would
        // often work, since it is unlikely that var^ would exist, and the ^ character is removed when the
        // variable is used. the problem, however, is that ^ is not removed when %* is used to pass the args
        // to an external program.
        //
        // an unexplored potential solution for the % escaping problem, is to create a wrapper .cmd file.
        // % can be escaped within a .cmd file.
        let reverse = '"';
        let quoteHit = true;
        for (let i = arg.length; i > 0; i--) {
            // walk the string in reverse
            reverse += arg[i - 1];
            if (quoteHit && arg[i - 1] === '\\') {
                reverse += '\\'; // double the slash
            }
            else if (arg[i - 1] === '"') {
                quoteHit = true;
                reverse += '"'; // double the quote
            }
            else {
                quoteHit = false;
            }
        }
        reverse += '"';
        return reverse.split('').reverse().join('');
    }
    _uvQuoteCmdArg(arg) {
        // Tool runner wraps child_process.spawn() and needs to apply the same quoting as
        // Node in certain cases where the undocumented spawn option windowsVerbatimArguments
        // is used.
        //
        // Since this function is a port of quote_cmd_arg from Node 4.x (technically, lib UV,
        // see https://github.com/nodejs/node/blob/v4.x/deps/uv/src/win/process.c for details),
        // pasting copyright notice from Node within this function:
        //
        //      Copyright Joyent, Inc. and other Node contributors. All rights reserved.
        //
        //      Permission is hereby granted, free of charge, to any person obtaining a copy
        //      of this software and associated documentation files (the "Software"), to
        //      deal in the Software without restriction, including without limitation the
        //      rights to use, copy, modify, merge, publish, distribute, sublicense, and/or
        //      sell copies of the Software, and to permit persons to whom the Software is
        //      furnished to do so, subject to the following conditions:
        //
        //      The above copyright notice and this permission notice shall be included in
        //      all copies or substantial portions of the Software.
        //
        //      THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
        //      IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
        //      FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
        //      AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
        //      LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING
        //      FROM, OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS
        //      IN THE SOFTWARE.
        if (!arg) {
            // Need double quotation for empty argument
            return '""';
        }
        if (!arg.includes(' ') && !arg.includes('\t') && !arg.includes('"')) {
            // No quotation needed
            return arg;
        }
        if (!arg.includes('"') && !arg.includes('\\')) {
            // No embedded double quotes or backslashes, so I can just wrap
            // quote marks around the whole thing.
            return `"${arg}"`;
        }
        // Expected input/output:
        //   input : hello"world
        //   output: "hello\"world"
        //   input : hello""world
        //   output: "hello\"\"world"
        //   input : hello\world
        //   output: hello\world
        //   input : hello\\world
        //   output: hello\\world
        //   input : hello\"world
        //   output: "hello\\\"world"
        //   input : hello\\"world
        //   output: "hello\\\\\"world"
        //   input : hello world\
        //   output: "hello world\\" - note the comment in libuv actually reads "hello world\"
        //                             but it appears the comment is wrong, it should be "hello world\\"
        let reverse = '"';
        let quoteHit = true;
        for (let i = arg.length; i > 0; i--) {
            // walk the string in reverse
            reverse += arg[i - 1];
            if (quoteHit && arg[i - 1] === '\\') {
                reverse += '\\';
            }
            else if (arg[i - 1] === '"') {
                quoteHit = true;
                reverse += '\\';
            }
            else {
                quoteHit = false;
            }
        }
        reverse += '"';
        return reverse.split('').reverse().join('');
    }
    _cloneExecOptions(options) {
        options = options || {};
        const result = {
            cwd: options.cwd || process.cwd(),
            env: options.env || process.env,
            silent: options.silent || false,
            windowsVerbatimArguments: options.windowsVerbatimArguments || false,
            failOnStdErr: options.failOnStdErr || false,
            ignoreReturnCode: options.ignoreReturnCode || false,
            delay: options.delay || 10000
        };
        result.outStream = options.outStream || process.stdout;
        result.errStream = options.errStream || process.stderr;
        return result;
    }
    _getSpawnOptions(options, toolPath) {
        options = options || {};
        const result = {};
        result.cwd = options.cwd;
        result.env = options.env;
        result['windowsVerbatimArguments'] =
            options.windowsVerbatimArguments || this._isCmdFile();
        if (options.windowsVerbatimArguments) {
            result.argv0 = `"${toolPath}"`;
        }
        return result;
    }
    /**
     * Exec a tool.
     * Output will be streamed to the live console.
     * Returns promise with return code
     *
     * @param     tool     path to tool to exec
     * @param     options  optional exec options.  See ExecOptions
     * @returns   number
     *~u002f
    exec() {
        return toolrunner_awaiter(this, void 0, void 0, function* () {
            // root the tool path if it is unrooted and contains relative pathing
            if (!isRooted(this.toolPath) &&
                (this.toolPath.includes('/') ||
                    (toolrunner_IS_WINDOWS && this.toolPath.includes('\\')))) {
                // prefer options.cwd if it is specified, however options.cwd may also need to be rooted
                this.toolPath = external_path_namespaceObject.resolve(process.cwd(), this.options.cwd || process.cwd(), this.toolPath);
            }
            // if the tool is only a file name, then resolve it from the PATH
            // otherwise verify it exists (add extension on Windows if necessary)
            this.toolPath = yield which(this.toolPath, true);
            return new Promise((resolve, reject) => toolrunner_awaiter(this, void 0, void 0, function* () {
                this._debug(`exec tool: ${this.toolPath}`);
                this._debug('arguments:');
                for (const arg of this.args) {
                    this._debug(`   ${arg}`);
                }
                const optionsNonNull = this._cloneExecOptions(this.options);
                if (!optionsNonNull.silent && optionsNonNull.outStream) {
                    optionsNonNull.outStream.write(this._getCommandString(optionsNonNull) + external_os_.EOL);
                }
                const state = new ExecState(optionsNonNull, this.toolPath);
                state.on('debug', (message) => {
                    this._debug(message);
                });
                if (this.options.cwd && !(yield exists(this.options.cwd))) {
                    return reject(new Error(`The cwd: ${this.options.cwd} does not exist!`));
                }
                const fileName = this._getSpawnFileName();
                const cp = external_child_process_namespaceObject.spawn(fileName, this._getSpawnArgs(optionsNonNull), this._getSpawnOptions(this.options, fileName));
                let stdbuffer = '';
                if (cp.stdout) {
                    cp.stdout.on('data', (data) => {
                        if (this.options.listeners && this.options.listeners.stdout) {
                            this.options.listeners.stdout(data);
                        }
                        if (!optionsNonNull.silent && optionsNonNull.outStream) {
                            optionsNonNull.outStream.write(data);
                        }
                        stdbuffer = this._processLineBuffer(data, stdbuffer, (line) => {
                            if (this.options.listeners && this.options.listeners.stdline) {
                                this.options.listeners.stdline(line);
                            }
                        });
                    });
                }
                let errbuffer = '';
                if (cp.stderr) {
                    cp.stderr.on('data', (data) => {
                        state.processStderr = true;
                        if (this.options.listeners && this.options.listeners.stderr) {
                            this.options.listeners.stderr(data);
                        }
                        if (!optionsNonNull.silent &&
                            optionsNonNull.errStream &&
                            optionsNonNull.outStream) {
                            const s = optionsNonNull.failOnStdErr
                                ? optionsNonNull.errStream
                                : optionsNonNull.outStream;
                            s.write(data);
                        }
                        errbuffer = this._processLineBuffer(data, errbuffer, (line) => {
                            if (this.options.listeners && this.options.listeners.errline) {
                                this.options.listeners.errline(line);
                            }
                        });
                    });
                }
                cp.on('error', (err) => {
                    state.processError = err.message;
                    state.processExited = true;
                    state.processClosed = true;
                    state.CheckComplete();
                });
                cp.on('exit', (code) => {
                    state.processExitCode = code;
                    state.processExited = true;
                    this._debug(`Exit code ${code} received from tool '${this.toolPath}'`);
                    state.CheckComplete();
                });
                cp.on('close', (code) => {
                    state.processExitCode = code;
                    state.processExited = true;
                    state.processClosed = true;
                    this._debug(`STDIO streams have closed for tool '${this.toolPath}'`);
                    state.CheckComplete();
                });
                state.on('done', (error, exitCode) => {
                    if (stdbuffer.length > 0) {
                        this.emit('stdline', stdbuffer);
                    }
                    if (errbuffer.length > 0) {
                        this.emit('errline', errbuffer);
                    }
                    cp.removeAllListeners();
                    if (error) {
                        reject(error);
                    }
                    else {
                        resolve(exitCode);
                    }
                });
                if (this.options.input) {
                    if (!cp.stdin) {
                        throw new Error('child process missing stdin');
                    }
                    cp.stdin.end(this.options.input);
                }
            }));
        });
    }
}
/**
 * Convert an arg string to an array of args. Handles escaping
 *
 * @param    argString   string of arguments
 * @returns  string[]    array of arguments
 *~u002f
function argStringToArray(argString) {
    const args = [];
    let inQuotes = false;
    let escaped = false;
    let arg = '';
    function append(c) {
        // we only escape double quotes.
        if (escaped && c !== '"') {
            arg += '\\';
        }
        arg += c;
        escaped = false;
    }
    for (let i = 0; i < argString.length; i++) {
        const c = argString.charAt(i);
        if (c === '"') {
            if (!escaped) {
                inQuotes = !inQuotes;
            }
            else {
                append(c);
            }
            continue;
        }
        if (c === '\\' && escaped) {
            append(c);
            continue;
        }
        if (c === '\\' && inQuotes) {
            escaped = true;
            continue;
        }
        if (c === ' ' && !inQuotes) {
            if (arg.length > 0) {
                args.push(arg);
                arg = '';
            }
            continue;
        }
        append(c);
    }
    if (arg.length > 0) {
        args.push(arg.trim());
    }
    return args;
}
class ExecState extends external_events_.EventEmitter {
    constructor(options, toolPath) {
        super();
        this.processClosed = false; // tracks whether the process has exited and stdio is closed
        this.processError = '';
        this.processExitCode = 0;
        this.processExited = false; // tracks whether the process has exited
        this.processStderr = false; // tracks whether stderr was written to
        this.delay = 10000; // 10 seconds
        this.done = false;
        this.timeout = null;
        if (!toolPath) {
            throw new Error('toolPath must not be empty');
        }
        this.options = options;
        this.toolPath = toolPath;
        if (options.delay) {
            this.delay = options.delay;
        }
    }
    CheckComplete() {
        if (this.done) {
            return;
        }
        if (this.processClosed) {
            this._setResult();
        }
        else if (this.processExited) {
            this.timeout = (0,external_timers_namespaceObject.setTimeout)(ExecState.HandleTimeout, this.delay, this);
        }
    }
    _debug(message) {
        this.emit('debug', message);
    }
    _setResult() {
        // determine whether there is an error
        let error;
        if (this.processExited) {
            if (this.processError) {
                error = new Error(`There was an error when attempting to execute the process '${this.toolPath}'. This may indicate the process failed to start. Error: ${this.processError}`);
            }
            else if (this.processExitCode !== 0 && !this.options.ignoreReturnCode) {
                error = new Error(`The process '${this.toolPath}' failed with exit code ${this.processExitCode}`);
            }
            else if (this.processStderr && this.options.failOnStdErr) {
                error = new Error(`The process '${this.toolPath}' failed because one or more lines were written to the STDERR stream`);
            }
        }
        // clear the timeout
        if (this.timeout) {
            clearTimeout(this.timeout);
            this.timeout = null;
        }
        this.done = true;
        this.emit('done', error, this.processExitCode);
    }
    static HandleTimeout(state) {
        if (state.done) {
            return;
        }
        if (!state.processClosed && state.processExited) {
            const message = `The STDIO streams did not close within ${state.delay / 1000} seconds of the exit event from process '${state.toolPath}'. This may indicate a child process inherited the STDIO streams and has not yet exited.`;
            state._debug(message);
        }
        state._setResult();
    }
}
//# sourceMappingURL=toolrunner.js.map
;// CONCATENATED MODULE: ./node_modules/@actions/exec/lib/exec.js
var exec_awaiter = (undefined && undefined.__awaiter) || function (thisArg, _arguments, P, generator) {
    function adopt(value) { return value instanceof P ? value : new P(function (resolve) { resolve(value); }); }
    return new (P || (P = Promise))(function (resolve, reject) {
        function fulfilled(value) { try { step(generator.next(value)); } catch (e) { reject(e); } }
        function rejected(value) { try { step(generator["throw"](value)); } catch (e) { reject(e); } }
        function step(result) { result.done ? resolve(result.value) : adopt(result.value).then(fulfilled, rejected); }
        step((generator = generator.apply(thisArg, _arguments || [])).next());
    });
};


/**
 * Exec a command.
 * Output will be streamed to the live console.
 * Returns promise with return code
 *
 * @param     commandLine        command to execute (can include additional args). Must be correctly escaped.
 * @param     args               optional arguments for tool. Escaping is handled by the lib.
 * @param     options            optional exec options.  See ExecOptions
 * @returns   Promise<number>    exit code
 *~u002f
function exec(commandLine, args, options) {
    return exec_awaiter(this, void 0, void 0, function* () {
        const commandArgs = argStringToArray(commandLine);
        if (commandArgs.length === 0) {
            throw new Error(`Parameter 'commandLine' cannot be null or empty.`);
        }
        // Path to tool to execute should be first arg
        const toolPath = commandArgs[0];
        args = commandArgs.slice(1).concat(args || []);
        const runner = new ToolRunner(toolPath, args, options);
        return runner.exec();
    });
}
/**
 * Exec a command and get the output.
 * Output will be streamed to the live console.
 * Returns promise with the exit code and collected stdout and stderr
 *
 * @param     commandLine           command to execute (can include additional args). Must be correctly escaped.
 * @param     args                  optional arguments for tool. Escaping is handled by the lib.
 * @param     options               optional exec options.  See ExecOptions
 * @returns   Promise<ExecOutput>   exit code, stdout, and stderr
 *~u002f
function getExecOutput(commandLine, args, options) {
    return exec_awaiter(this, void 0, void 0, function* () {
        var _a, _b;
        let stdout = '';
        let stderr = '';
        //Using string decoder covers the case where a mult-byte character is split
        const stdoutDecoder = new external_string_decoder_namespaceObject.StringDecoder('utf8');
        const stderrDecoder = new external_string_decoder_namespaceObject.StringDecoder('utf8');
        const originalStdoutListener = (_a = options === null || options === void 0 ? void 0 : options.listeners) === null || _a === void 0 ? void 0 : _a.stdout;
        const originalStdErrListener = (_b = options === null || options === void 0 ? void 0 : options.listeners) === null || _b === void 0 ? void 0 : _b.stderr;
        const stdErrListener = (data) => {
            stderr += stderrDecoder.write(data);
            if (originalStdErrListener) {
                originalStdErrListener(data);
            }
        };
        const stdOutListener = (data) => {
            stdout += stdoutDecoder.write(data);
            if (originalStdoutListener) {
                originalStdoutListener(data);
            }
        };
        const listeners = Object.assign(Object.assign({}, options === null || options === void 0 ? void 0 : options.listeners), { stdout: stdOutListener, stderr: stdErrListener });
        const exitCode = yield exec(commandLine, args, Object.assign(Object.assign({}, options), { listeners }));
        //flush any remaining characters
        stdout += stdoutDecoder.end();
        stderr += stderrDecoder.end();
        return {
            exitCode,
            stdout,
            stderr
        };
    });
}
//# sourceMappingURL=exec.js.map

/***~u002f })*/}),

/***/ 724:
/***/ __deferred(() => {/*((__unused_webpack___webpack_module__, __webpack_exports__, __nccwpck_require__) => {


// EXPORTS
__nccwpck_require__.d(__webpack_exports__, {
  simpleGit: () => (/* binding *~u002f Io)
});

// UNUSED EXPORTS: CheckRepoActions, CleanOptions, DiffNameStatus, GitConfigScope, GitConstructError, GitError, GitPluginError, GitResponseError, ResetMode, TaskConfigurationError, grepQueryBuilder, pathspec, refName, remoteUrl

;// CONCATENATED MODULE: ./node_modules/@simple-git/args-pathspec/dist/index.mjs
const t = /* @__PURE__ *~u002f new WeakMap();
function dist_c(...n) {
  const e = new String(n);
  return t.set(e, n), e;
}
function dist_r(n) {
  return n instanceof String && t.has(n);
}
function dist_o(n) {
  return t.get(n) ?? [];
}

//# sourceMappingURL=index.mjs.map

;// CONCATENATED MODULE: ./node_modules/@simple-git/argv-parser/dist/index.mjs

function* M(e, t) {
  const n = t === "global";
  for (const a of e)
    a.isGlobal === n && (yield a);
}
const Y = /* @__PURE__ *~u002f new Set([
  "--add",
  "--edit",
  "--remove-section",
  "--rename-section",
  "--replace-all",
  "--unset",
  "--unset-all",
  "-e"
]), J = /* @__PURE__ *~u002f new Set([
  "--get",
  "--get-all",
  "--get-color",
  "--get-colorbool",
  "--get-regexp",
  "--get-urlmatch",
  "--list",
  "-l"
]), X = /* @__PURE__ *~u002f new Set([
  "edit",
  "remove-section",
  "rename-section",
  "set",
  "unset"
]), Q = /* @__PURE__ *~u002f new Set(["get", "get-color", "get-colorbool", "list"]);
function Z(e, t) {
  for (const { name: a } of M(e, "task")) {
    if (Y.has(a))
      return S(!0, t, a === "--rename-section");
    if (J.has(a))
      return S(!1, t);
  }
  const n = t.at(0)?.toLowerCase();
  return n === void 0 ? null : X.has(n) ? S(!0, t.slice(1), n === "rename-section") : Q.has(n) ? S(!1, t.slice(1)) : t.length === 1 ? S(!1, t) : S(!0, t);
}
function S(e = !1, t = [], n = !1) {
  const a = t.at(0)?.toLowerCase();
  return a === void 0 ? null : {
    isWrite: e,
    isRead: !e,
    key: a,
    value: t.at(1),
    rename: n
  };
}
function ee(e, t) {
  return t.isWrite && t.value !== void 0 ? {
    scope: e,
    key: t.key,
    value: t.value,
    rename: t.rename
  } : { key: t.key, scope: e };
}
function te(e) {
  const t = e?.indexOf("=") || -1;
  return !e || t < 0 ? null : {
    key: e.slice(0, t).trim().toLowerCase(),
    value: e.slice(t + 1)
  };
}
function ne(e) {
  for (const { name: t } of M(e, "task"))
    switch (t) {
      case "--global":
        return "global";
      case "--system":
        return "system";
      case "--worktree":
        return "worktree";
      case "--local":
        return "local";
      case "--file":
      case "-f":
        return "file";
    }
  return "local";
}
function ae({ name: e }) {
  if (e === "-c" || e === "--config")
    return "inline";
  if (e === "--config-env")
    return "env";
}
function* oe(e) {
  for (const t of e) {
    const n = ae(t), a = n && te(t.value);
    a && (yield {
      ...a,
      scope: n
    });
  }
}
function se(e, t, n) {
  const a = {
    read: [],
    write: [...oe(t)]
  };
  return e === "config" && re(
    a,
    ne(t),
    Z(t, n)
  ), a;
}
function re(e, t, n) {
  if (n === null)
    return;
  const a = ee(t, n);
  n.isWrite ? e.write.push(a) : e.read.push(a);
}
const O = {
  short: /* @__PURE__ *~u002f new Map([
    ["C", !0],
    //  -C <path>   change working directory
    ["P", !1],
    // -P          no pager (alias for --no-pager)
    ["h", !1],
    // -h          help
    ["p", !1],
    // -p          paginate
    ["v", !1],
    // -v          version
    ["c", !0]
    //  -c <k=v>    set config key for this invocation
  ]),
  long: /* @__PURE__ *~u002f new Set([
    "attr-source",
    "config-env",
    "exec-path",
    "git-dir",
    "list-cmds",
    "namespace",
    "super-prefix",
    "work-tree"
  ])
}, le = {
  archive: {
    short: /* @__PURE__ *~u002f new Map([
      ["c", !1]
      // no `-c` of its own, with `--remote` unknown options are sent to the remote
    ]),
    long: /* @__PURE__ *~u002f new Set()
  },
  clone: {
    short: /* @__PURE__ *~u002f new Map([
      ["b", !0],
      // -b <branch>
      ["c", !0],
      // -c <k=v>        set config key in the new repository
      ["j", !0],
      // -j <n>          parallel jobs
      ["l", !1],
      // -l local
      ["n", !1],
      // -n no-checkout
      ["o", !0],
      // -o <name>       remote name
      ["q", !1],
      // -q quiet
      ["s", !1],
      // -s shared
      ["u", !0]
      // -u <upload-pack>
    ]),
    long: /* @__PURE__ *~u002f new Set(["branch", "config", "jobs", "origin", "upload-pack", "u", "template"])
  },
  commit: {
    short: /* @__PURE__ *~u002f new Map([
      ["C", !0],
      // -C <commit>  reuse message
      ["F", !0],
      // -F <file>    read message from file
      ["c", !0],
      // -c <commit>  reedit message
      ["m", !0],
      // -m <msg>
      ["t", !0]
      // -t <template>
    ]),
    long: /* @__PURE__ *~u002f new Set(["file", "message", "reedit-message", "reuse-message", "template"])
  },
  config: {
    short: /* @__PURE__ *~u002f new Map([
      ["e", !1],
      // -e  open editor
      ["f", !0],
      //  -f <file>
      ["l", !1]
      // -l  list
    ]),
    long: /* @__PURE__ *~u002f new Set(["blob", "comment", "default", "file", "type", "value"])
  },
  difftool: {
    short: /* @__PURE__ *~u002f new Map([
      ["d", !1],
      // -d dir-diff
      ["g", !1],
      // -g gui
      ["h", !1],
      // -h help
      ["t", !0],
      // -t <tool>
      ["x", !0],
      // -x <command>
      ["y", !1]
      // -y no-prompt
    ]),
    long: /* @__PURE__ *~u002f new Set(["extcmd", "tool"])
  },
  fetch: {
    short: /* @__PURE__ *~u002f new Map(),
    long: /* @__PURE__ *~u002f new Set(["upload-pack"])
  },
  grep: {
    short: /* @__PURE__ *~u002f new Map([
      ["c", !1]
      // -c  count
    ]),
    long: /* @__PURE__ *~u002f new Set()
  },
  init: {
    short: /* @__PURE__ *~u002f new Map(),
    long: /* @__PURE__ *~u002f new Set(["template"])
  },
  notes: {
    short: /* @__PURE__ *~u002f new Map([
      ["C", !0],
      // -C <object>  reuse message
      ["F", !0],
      // -F <file>    read message from file
      ["c", !0],
      // -c <object>  reedit message
      ["m", !0]
      // -m <msg>
    ]),
    long: /* @__PURE__ *~u002f new Set(["file", "message", "reedit-message", "reuse-message"])
  },
  pull: {
    short: /* @__PURE__ *~u002f new Map(),
    long: /* @__PURE__ *~u002f new Set(["upload-pack"])
  },
  push: {
    short: /* @__PURE__ *~u002f new Map(),
    long: /* @__PURE__ *~u002f new Set(["exec", "receive-pack"])
  },
  rebase: {
    short: /* @__PURE__ *~u002f new Map([
      ["X", !0],
      // -X <option>   strategy option
      ["f", !1],
      // -f force-rebase
      ["i", !1],
      // -i interactive
      ["k", !1],
      // -k keep-base
      ["m", !1],
      // -m merge
      ["n", !1],
      // -n no-stat
      ["q", !1],
      // -q quiet
      ["r", !1],
      // -r rebase-merges
      ["s", !0],
      // -s <strategy>
      ["v", !1],
      // -v verbose
      ["x", !0]
      // -x <cmd>      exec
    ]),
    long: /* @__PURE__ *~u002f new Set(["exec", "onto", "strategy", "strategy-option"])
  },
  "send-email": {
    short: /* @__PURE__ *~u002f new Map(),
    long: /* @__PURE__ *~u002f new Set(["cc-cmd", "header-cmd", "sendmail-cmd", "to-cmd"])
  },
  switch: {
    short: /* @__PURE__ *~u002f new Map([
      ["C", !0],
      // -C <branch>  force create
      ["c", !0]
      // -c <branch>  create
    ]),
    long: /* @__PURE__ *~u002f new Set(["create", "force-create", "orphan"])
  }
}, ie = { short: /* @__PURE__ *~u002f new Map(), long: /* @__PURE__ *~u002f new Set() };
function j(e) {
  const t = le[e ?? ""] ?? ie;
  return {
    short: new Map([["c", !1], ...t.short.entries()]),
    long: t.long
  };
}
function $(e, t = O) {
  if (e.startsWith("--")) {
    const n = e.indexOf("=");
    if (n > 2)
      return [{ name: e.slice(0, n), value: e.slice(n + 1), needsNext: !1 }];
    const a = e.slice(2);
    return [{ name: e, needsNext: t.long.has(a) }];
  }
  if (e.length === 2) {
    const n = e.charAt(1), a = t.short.get(n);
    return [{ name: e, needsNext: a === !0 }];
  }
  return ce(e, t.short);
}
function ce(e, t) {
  const n = e.slice(1).split(""), a = [];
  for (let o = 0; o < n.length; o++) {
    const s = n[o], r = t.get(s);
    if (r === void 0)
      return [{ name: e, needsNext: !1 }];
    if (r) {
      const i = n.slice(o + 1).join("");
      if (i && ![...i].every((v) => t.has(v)))
        return a.push({ name: `-${s}`, value: i, needsNext: !1 }), a;
    }
    a.push({ name: `-${s}`, needsNext: r });
  }
  return a;
}
function D(e, t = []) {
  let n = 0;
  for (; n < e.length; ) {
    const a = String(e[n]);
    if (!a.startsWith("-") || a.length < 2) break;
    const o = $(a);
    let s = n + 1;
    for (const r of o) {
      const i = {
        name: r.name,
        value: r.value,
        absorbedNext: !1,
        isGlobal: !0
      };
      r.needsNext && i.value === void 0 && s < e.length && (i.value = String(e[s]), i.absorbedNext = !0, s++), t.push(i);
    }
    n = s;
  }
  return { flags: t, taskIndex: n };
}
const fe = {
  pull: /* @__PURE__ *~u002f new Set(),
  remote: /* @__PURE__ *~u002f new Set(["update"]),
  subtree: /* @__PURE__ *~u002f new Set(["add", "pull"])
};
function A(e, t) {
  const n = e ? fe[e] : void 0;
  return !!n && (n.size === 0 || n.has(t[0]));
}
function Ke(...e) {
  const { taskIndex: t } = D(e);
  if (t >= e.length)
    return !1;
  const n = String(e[t]).toLowerCase(), a = e.slice(t + 1).find((o) => !dist_r(o) && !String(o).startsWith("-"));
  return A(
    n,
    a === void 0 ? [] : [String(a)]
  );
}
function ue(e, t, n = []) {
  const a = j(t), o = [], s = [];
  let r = 0;
  for (; r < e.length; ) {
    const i = e[r];
    if (dist_r(i)) {
      s.push(...dist_o(i)), r++;
      continue;
    }
    const g = String(i);
    if (g === "--") {
      for (let w = r + 1; w < e.length; w++) {
        const d = e[w];
        dist_r(d) ? s.push(...dist_o(d)) : s.push(String(d));
      }
      break;
    }
    if (!g.startsWith("-") || g.length < 2) {
      o.push(g), r++;
      continue;
    }
    const v = $(g, a);
    let p = r + 1;
    for (const w of v) {
      const d = {
        name: w.name,
        value: w.value,
        absorbedNext: !1,
        isGlobal: !1
      };
      w.needsNext && d.value === void 0 && p < e.length && !dist_r(e[p]) ? (d.value = String(e[p]), d.absorbedNext = !0, p++) : de(w, d, e[p]) && (d.value = String(e[p])), n.push(d);
    }
    r = p;
  }
  if (A(t, o)) {
    for (const i of s)
      if (i.startsWith("-") && i.length > 1)
        for (const g of $(i, a))
          n.push({
            name: g.name,
            value: g.value,
            absorbedNext: !1,
            isGlobal: !1
          });
  }
  return { flags: n, positionals: o, pathspecs: s };
}
function de(e, t, n) {
  return e.name === "-c" && !e.needsNext && t.value === void 0 && typeof n == "string" && !n.startsWith("-") && n.includes("=");
}
function* me({
  write: e
}) {
  for (const t of e) {
    if (t.rename) {
      yield {
        category: "allowUnsafeConfigRename",
        level: "default",
        message: `Renaming config section ${t.key} is not permitted without enabling allowUnsafeConfigRename`
      };
      continue;
    }
    for (const n of be) {
      const a = n(t.key);
      if (a) {
        yield a;
        break;
      }
    }
  }
}
function c(e, t, n = String(e), a = "default") {
  const o = typeof e == "string" ? new RegExp(`\\s*${e.toLowerCase()}`) : e;
  return function(r) {
    if (o.test(r))
      return {
        category: t,
        level: a,
        message: `Configuring ${n} is not permitted without enabling ${t}`,
        configKey: r
      };
  };
}
function f(e, t) {
  const n = new RegExp(`\\s*${e.toLowerCase().replace(/\./g, "(..+)?.")}`);
  return c(n, t, e);
}
const pe = /^sendemail\.(.+\.)?(sendmailcmd|tocmd|cccmd|headercmd|smtpserver|smtpserveroption|smtpsslcertpath|smtpsslclientcert|smtpsslclientkey|aliasesfile|mailmap\.file)$/, ge = /^imap\.(tunnel|host|sslverify)$/, he = /^instaweb\.(httpd|modulepath|gitwebdir)$/, we = /^(browser|man)\..+\.(path|cmd)$/, ve = /^gpg\.(ssh\.(allowedsignersfile|revocationfile)|mintrustlevel)$/, be = [
  c(pe, "allowUnsafeSendEmailConfig", "sendemail.*"),
  c(ge, "allowUnsafeSendEmailConfig", "imap.*"),
  c(he, "allowUnsafeWebServerConfig", "instaweb.*"),
  c(we, "allowUnsafeBrowser", "browser.* / man.*"),
  c(ve, "allowUnsafeSignatureTrust", "gpg.* signature trust"),
  c("alias", "allowUnsafeAlias"),
  c("core.askPass", "allowUnsafeAskPass"),
  c("core.editor", "allowUnsafeEditor"),
  c("core.fsmonitor", "allowUnsafeFsMonitor"),
  c("core.gitProxy", "allowUnsafeGitProxy"),
  c("core.hooksPath", "allowUnsafeHooksPath"),
  c("core.pager", "allowUnsafePager"),
  c("core.sshCommand", "allowUnsafeSshCommand"),
  f("credential.helper", "allowUnsafeCredentialHelper"),
  f("diff.command", "allowUnsafeDiffExternal"),
  c("diff.external", "allowUnsafeDiffExternal"),
  f("difftool.cmd", "allowUnsafeDiffExternal"),
  f("difftool.path", "allowUnsafeDiffExternal"),
  f("diff.textconv", "allowUnsafeDiffTextConv"),
  f("filter.clean", "allowUnsafeFilter"),
  f("filter.process", "allowUnsafeFilter"),
  f("filter.smudge", "allowUnsafeFilter"),
  f("gpg.program", "allowUnsafeGpgProgram"),
  f("gpg.defaultKeyCommand", "allowUnsafeGpgProgram"),
  c("gc.recentObjectsHook", "allowUnsafeExec"),
  c("include.path", "allowUnsafeInclude"),
  f("includeIf", "allowUnsafeInclude"),
  c("init.templateDir", "allowUnsafeTemplateDir"),
  c("interactive.diffFilter", "allowUnsafePager"),
  f("pager.", "allowUnsafePager"),
  f("merge.driver", "allowUnsafeMergeDriver"),
  f("mergetool.path", "allowUnsafeMergeDriver"),
  f("mergetool.cmd", "allowUnsafeMergeDriver"),
  f("protocol.allow", "allowUnsafeProtocolOverride"),
  f("remote.receivepack", "allowUnsafePack"),
  f("remote.uploadpack", "allowUnsafePack"),
  c("uploadpack.packObjectsHook", "allowUnsafePack"),
  c("sequence.editor", "allowUnsafeEditor"),
  f("submodule.update", "allowUnsafeSubmodule"),
  f("tar.command", "allowUnsafeCommandBinaries"),
  f("trailer.cmd", "allowUnsafeCommandBinaries"),
  f("trailer.command", "allowUnsafeCommandBinaries"),
  f("url.insteadOf", "allowUnsafeUrlRewrite"),
  // catch-all configuration using the "foo.command", "bar.cmd" or "baz.someHook" naming conventions,
  // only blocked when the `recommended` checks are enabled
  c(/command$/, "allowUnsafeCommandBinaries", "/command$/", "recommended"),
  c(/\.cmd$/, "allowUnsafeCommandBinaries", "/\\.cmd$/", "recommended"),
  c(/hook$/, "allowUnsafeCommandBinaries", "/hook$/", "recommended")
];
function* ye(e, t) {
  for (const n of t)
    for (const a of xe) {
      const o = a(e, n);
      o && (yield o);
    }
}
function u(e, t, n, {
  name: a = String(t),
  exceptTask: o,
  globalOnly: s = !1,
  withValue: r = !1,
  level: i = "default"
} = {}) {
  const g = typeof t == "string" ? new RegExp(`\\s*${t.toLowerCase()}`) : t, v = `Use of ${e ? `${e} with option ` : ""}${a} is not permitted without enabling ${n}`;
  return function(w, d) {
    if (!(e && w !== e) && !(o && w === o) && !(s && !d.isGlobal) && !(r && d.value === void 0) && g.test(d.name))
      return {
        category: n,
        level: i,
        message: v
      };
  };
}
const E = { globalOnly: !0, withValue: !0 }, xe = [
  u(null, /--(upload|receive)-pack/, "allowUnsafePack", {
    name: "--upload-pack or --receive-pack"
  }),
  u("clone", /^-\w*u/, "allowUnsafePack"),
  u("clone", "--u", "allowUnsafePack"),
  // `--exec` names the program run on the remote end of `push`, `send-pack`, `fetch-pack`, `archive` and
  // (undocumented) `ls-remote`, `rebase` uses it for a command run after each commit
  u(null, /^--exec$/, "allowUnsafePack", {
    name: "--exec",
    exceptTask: "rebase"
  }),
  // `git` accepts unambiguous abbreviations of long options, so `--ex` and `--exe` are `--exec`
  u("rebase", /^(-x|--ex(ec?)?)$/, "allowUnsafeExec", { name: "-x or --exec" }),
  // `git filter-branch` runs the value of each of these through `eval`
  u(
    "filter-branch",
    /^--(setup|(env|tree|index|parent|msg|commit|tag-name)-filter)$/,
    "allowUnsafeExec",
    { name: "--setup or --<type>-filter" }
  ),
  // `git send-email` runs the value of each of these as a shell command. It reads its options with Perl's
  // Getopt::Long, which accepts unambiguous abbreviations (`--to-cm`, `--sendm`) and a single leading dash.
  u("send-email", /^--?(to-cm|cc-cm|hea|sendm)[a-z-]*(=|$)/, "allowUnsafeExec", {
    name: "--to-cmd, --cc-cmd, --header-cmd or --sendmail-cmd"
  }),
  // `git difftool` runs the value of `-x` / `--extcmd` as the diff command. It passes options it doesn't
  // know on to `git diff`, so an abbreviation such as `--extc` is never read as `--extcmd`, and in a short
  // cluster `x` is only `-x` when it follows difftool's own switches (`-d`, `-g`, `-h`, `-y`): in `-tlinux`
  // it is part of the tool name, and a cluster such as `-px` is handed to `git diff` as a whole.
  u("difftool", /^(-[dghy]*x|--extcmd$)/, "allowUnsafeExec", {
    name: "-x or --extcmd"
  }),
  // `git grep` configures a pager with `-O<cmd>` (potentially clustered as `-iO<cmd>`), or through the long-form
  // `--open-files-in-pager`. Without a value both use the configured pager, so are permitted.
  u("grep", /^-\w*O./, "allowUnsafePager", { name: "-O" }),
  u("grep", "--open-files-in-pager", "allowUnsafePager", { withValue: !0 }),
  // options that write their output to a path named in the command, enforced with the recommended checks:
  // `--output=<file>` is a diff option (`diff`, `log`, `show`, `format-patch`, ...) and an `archive` option,
  // `format-patch -o <dir>` / `--output-directory` and `archive -o <file>` are their short / directory forms.
  // `--output-indicator-*` are unrelated diff options and remain permitted.
  u(null, /^--output$/, "allowUnsafeOutputPath", {
    name: "--output",
    level: "recommended"
  }),
  u("format-patch", /^(-\w*o|--output-directory$)/, "allowUnsafeOutputPath", {
    name: "-o or --output-directory",
    level: "recommended"
  }),
  u("archive", /^-\w*o/, "allowUnsafeOutputPath", {
    name: "-o",
    level: "recommended"
  }),
  u(null, "--template", "allowUnsafeTemplateDir"),
  u(null, "--exec-path", "allowUnsafeExec", E),
  // `git` reads the configuration of whichever repository these name, so the
  // directory alone is enough to deliver config the argv guards never see
  u(null, "--git-dir", "allowUnsafeConfigPaths", E),
  u(null, "--work-tree", "allowUnsafeConfigPaths", E),
  u(null, /^-C$/, "allowUnsafeConfigPaths", { ...E, name: "-C" })
];
function K(e, t, n) {
  return [...ye(e, t), ...me(n)];
}
function Ie(...e) {
  const { flags: t, taskIndex: n } = D(e), a = n < e.length ? String(e[n]).toLowerCase() : null, o = a !== null ? e.slice(n + 1) : [], { positionals: s, pathspecs: r } = ue(o, a, t), i = se(a, t, s);
  return {
    task: a,
    flags: t.map(Se),
    paths: r,
    config: i,
    vulnerabilities: Ue(K(a, t, i))
  };
}
function Ue(e) {
  return Object.defineProperty(e, "vulnerabilities", {
    value: e
  });
}
function Se({ value: e, name: t }) {
  return e !== void 0 ? { name: t, value: e } : { name: t };
}
const Ce = Object.freeze([
  // identity
  "user.name",
  "user.email",
  "user.useconfigonly",
  "author.name",
  "author.email",
  "committer.name",
  "committer.email",
  // line endings, file system and display behaviour
  "core.abbrev",
  "core.autocrlf",
  "core.bigfilethreshold",
  "core.commentchar",
  "core.commentstring",
  "core.compression",
  "core.eol",
  "core.filemode",
  "core.ignorecase",
  "core.logallrefupdates",
  "core.longpaths",
  "core.precomposeunicode",
  "core.preloadindex",
  "core.quotepath",
  "core.safecrlf",
  "core.untrackedcache",
  "core.whitespace",
  "advice.*",
  "color.*",
  "column.ui",
  "i18n.commitencoding",
  "i18n.logoutputencoding",
  "init.defaultbranch",
  // branch / merge / rebase / pull / push defaults
  "branch.autosetupmerge",
  "branch.autosetuprebase",
  "branch.sort",
  "checkout.defaultremote",
  "clone.defaultremotename",
  "fetch.prune",
  "fetch.prunetags",
  "merge.conflictstyle",
  "merge.ff",
  "merge.renamelimit",
  "pull.ff",
  "pull.rebase",
  "push.autosetupremote",
  "push.default",
  "push.followtags",
  "rebase.autosquash",
  "rebase.autostash",
  "rerere.enabled",
  "tag.sort",
  "versionsort.suffix",
  // output formatting of diff / log / status / grep
  "diff.algorithm",
  "diff.colormoved",
  "diff.context",
  "diff.interhunkcontext",
  "diff.mnemonicprefix",
  "diff.noprefix",
  "diff.relative",
  "diff.renamelimit",
  "diff.renames",
  "grep.extendedregexp",
  "grep.linenumber",
  "grep.patterntype",
  "log.abbrevcommit",
  "log.date",
  "log.decorate",
  "log.follow",
  "status.branch",
  "status.renames",
  "status.short",
  "status.showuntrackedfiles",
  // performance and transfer tuning
  "feature.manyfiles",
  "gc.auto",
  "gc.autodetach",
  "http.lowspeedlimit",
  "http.lowspeedtime",
  "http.postbuffer",
  "http.version",
  "index.version",
  "pack.threads",
  "pack.windowmemory",
  "protocol.version",
  // extra request headers, commonly used for CI authentication tokens
  "http.extraheader",
  "http.*.extraheader",
  // integrity checks - these only ever make git stricter
  "fetch.fsckobjects",
  "receive.fsckobjects",
  "transfer.fsckobjects"
]);
function Ee(e) {
  const t = /* @__PURE__ *~u002f new Set(), n = [];
  for (const a of e) {
    const o = String(a).trim().toLowerCase();
    o && (o.includes("*") ? n.push(
      new RegExp(
        `^${o.split("*").map((s) => s.replace(/[.+?^${}()|[\]\\]/g, "\\$&")).join(".*")}$`
      )
    ) : t.add(o));
  }
  return (a) => {
    const o = a.trim().toLowerCase();
    return t.has(o) || n.some((s) => s.test(o));
  };
}
const Be = Ee(Ce), I = {
  editor: "allowUnsafeEditor",
  git_askpass: "allowUnsafeAskPass",
  git_config_global: "allowUnsafeConfigPaths",
  git_config_system: "allowUnsafeConfigPaths",
  git_config_count: "allowUnsafeConfigEnvCount",
  git_config_parameters: "allowUnsafeConfigEnvCount",
  git_config: "allowUnsafeConfigPaths",
  git_editor: "allowUnsafeEditor",
  git_exec_path: "allowUnsafeExec",
  git_external_diff: "allowUnsafeDiffExternal",
  git_pager: "allowUnsafePager",
  git_proxy_command: "allowUnsafeGitProxy",
  git_template_dir: "allowUnsafeTemplateDir",
  git_sequence_editor: "allowUnsafeEditor",
  git_ssh: "allowUnsafeSshCommand",
  git_ssh_command: "allowUnsafeSshCommand",
  pager: "allowUnsafePager",
  prefix: "allowUnsafeConfigPaths",
  ssh_askpass: "allowUnsafeAskPass",
  visual: "allowUnsafeEditor"
}, B = {
  home: "allowUnsafeConfigPaths",
  xdg_config_home: "allowUnsafeConfigPaths"
};
function V(e) {
  return Object.hasOwn(B, e);
}
function* ke(e) {
  const t = parseInt(e.git_config_count ?? "0", 10);
  for (let n = 0; n < t; n++) {
    const a = e[`git_config_key_${n}`], o = e[`git_config_value_${n}`];
    a !== void 0 && (yield { key: a.toLowerCase().trim(), value: o, scope: "env" });
  }
}
function* _e(e, t) {
  for (const n of Object.keys(e))
    if (V(n) && e[n] !== t[n]) {
      const a = B[n];
      yield {
        category: a,
        level: "recommended",
        message: `Use of "${n.toUpperCase()}" with a value other than the inherited one is not permitted without enabling ${a}`,
        envKey: n
      };
    }
}
function* $e(e) {
  for (const t of Object.keys(e))
    if (z(t)) {
      const n = I[t];
      yield {
        category: n,
        level: "default",
        message: `Use of "${t.toUpperCase()}" is not permitted without enabling ${n}`,
        envKey: t
      };
    }
}
function z(e) {
  return Object.hasOwn(I, e);
}
function Pe(e) {
  const t = String(e).toLowerCase().trim();
  return t.startsWith("git_") || z(t);
}
function W(e) {
  const t = {};
  for (const [n, a] of Object.entries(e)) {
    const o = n.toLowerCase().trim();
    (Pe(o) || V(o)) && (t[o] = String(a));
  }
  return t;
}
function Ve(e, t = {}) {
  const n = W(e), a = {
    read: [],
    write: [...ke(n)]
  }, o = [
    ...$e(n),
    ..._e(n, W(t)),
    ...K(null, [], a)
  ];
  return {
    config: a,
    vulnerabilities: o
  };
}
class F {
  constructor(t, n) {
    this.value = t, this.validate = n;
  }
}
function ze(e) {
  return new F(String(e), (t) => {
    if (!t || t === "@" || t.includes("..") || t.includes("@{") || t.includes("//") || /[\s~^:?*[\\]/.test(t) || t.endsWith("/") || t.endsWith(".") || t.split("/").some((n) => n.startsWith(".") || n.endsWith(".lock")))
      return "not a valid ref name";
  });
}
const Oe = [
  "https",
  "http",
  "ssh",
  "git+ssh",
  "ssh+git",
  "git",
  "file",
  "scp",
  "local"
], Ae = new Set(Oe), Fe = /^([a-z][a-z0-9+.-]*):\/\//i, Le = /^(?:([^@/]+)@)?([^/:]+):(?!\/\/)/;
function qe(e, { protocols: t } = {}) {
  const n = t ? new Set(t) : Ae;
  return new F(String(e), (a) => {
    const o = Fe.exec(a)?.[1]?.toLowerCase();
    if (o !== void 0) {
      if (!n.has(o))
        return `protocol "${o}" is not permitted`;
      let r;
      try {
        r = new URL(a);
      } catch {
        return "not a valid url";
      }
      return r.hostname.startsWith("-") || decodeURIComponent(r.username).startsWith("-") ? 'host and user names must not start with "-"' : void 0;
    }
    const s = Le.exec(a);
    return s && !/^[a-z]:[\\/]/i.test(a) ? n.has("scp") ? s[1]?.startsWith("-") || s[2].startsWith("-") ? 'host and user names must not start with "-"' : void 0 : "scp-like urls are not permitted" : n.has("local") ? void 0 : "local paths are not permitted";
  });
}
class Re extends Error {
}
const We = /[\u0000-\u001f\u007f]/, q = /^[a-z][a-z0-9+.-]*::/i, Te = /* @__PURE__ *~u002f new Set([
  "add",
  "am",
  "annotate",
  "apply",
  "bisect",
  "blame",
  "branch",
  "cat-file",
  "check-attr",
  "check-ignore",
  "checkout",
  "cherry",
  "cherry-pick",
  "clean",
  "commit",
  "commit-tree",
  "count-objects",
  "describe",
  "diff",
  "diff-files",
  "diff-index",
  "diff-tree",
  "difftool",
  "for-each-ref",
  "format-patch",
  "fsck",
  "gc",
  "grep",
  "hash-object",
  "init",
  "interpret-trailers",
  "log",
  "ls-files",
  "ls-tree",
  "merge",
  "merge-base",
  "mktree",
  "mv",
  "name-rev",
  "notes",
  "range-diff",
  "rebase",
  "reflog",
  "replace",
  "reset",
  "restore",
  "rev-list",
  "rev-parse",
  "revert",
  "rm",
  "shortlog",
  "show",
  "show-ref",
  "sparse-checkout",
  "stash",
  "status",
  "switch",
  "symbolic-ref",
  "tag",
  "update-index",
  "update-ref",
  "verify-commit",
  "verify-tag",
  "whatchanged",
  "worktree",
  "write-tree"
]);
function k(e) {
  return e === void 0 || !Te.has(e);
}
function P(e) {
  q.test(e) && m(`interpolated value ${b(e)} would select a git remote helper transport`);
}
const T = /* @__PURE__ *~u002f new Set(["-c", "--config", "--config-env"]), N = /* @__PURE__ *~u002f new Set([
  ...[...O.short].filter(([, e]) => e).map(([e]) => `-${e}`),
  ...[...O.long].map((e) => `--${e}`)
]);
function Ne(e, t) {
  if (!e.startsWith("-") || e === "--" || e.length < 2 || e.includes("="))
    return !1;
  if (e.startsWith("--"))
    return !0;
  const n = j(t), a = $(e, n), o = a[a.length - 1];
  return a.length === 1 && o.name === e && e.length > 2 ? !0 : [...e.slice(1)].some((s) => !n.short.has(s)) || o.needsNext;
}
function m(e) {
  throw new Re(e);
}
function Ge(e) {
  return Array.isArray(e) && Array.isArray(e.raw) && Object.isFrozen(e);
}
function b(e) {
  return JSON.stringify(String(e));
}
function G(e) {
  let t;
  if (e instanceof F) {
    t = e.value;
    const n = e.validate(t);
    n && m(`interpolated value ${b(t)} is rejected: ${n}`);
  } else typeof e == "string" ? t = e : typeof e == "number" && Number.isFinite(e) ? t = String(e) : m(
    `interpolated values must be strings, finite numbers or arrays of them, received ${typeof e}`
  );
  return We.test(t) && m(`interpolated value ${b(t)} contains control characters`), t;
}
function Me(e, t) {
  const n = [];
  let a = [];
  const o = () => {
    a.length && (n.push(a), a = []);
  };
  return e.forEach((s, r) => {
    for (const i of s.split(/(\s+)/))
      /^\s+$/.test(i) ? o() : i && a.push({ text: i });
    r < t.length && a.push({ text: "", value: t[r] });
  }), o(), n;
}
function He(e, t) {
  Ge(e) || m("must be used as a tagged template literal");
  const n = [];
  let a, o = !1, s, r = !1, i = !1;
  const g = [], v = () => A(a, g);
  for (const p of Me(e, t)) {
    if (p.every((l) => !("value" in l))) {
      const l = p.map((x) => x.text).join("");
      n.push(l), s = l, a !== void 0 && !o && (l === "--" ? (r ? i = !0 : o = !0, r = !1) : r ? r = !1 : (r = Ne(l, a), l.startsWith("-") || g.push(l))), a === void 0 && !l.startsWith("-") && !N.has(n.at(-2) ?? "") && (a = l);
      continue;
    }
    const d = !("value" in p[0]);
    s !== void 0 && T.has(s) && !d && m(
      'configuration keys must be written literally, use "-c some.key=${value}" rather than "-c ${value}"'
    );
    const H = d && (p[0].text.startsWith("-") || s !== void 0 && N.has(s));
    if (a === void 0 && !H && m(
      'the git sub-command must be written literally, interpolated values before it can only be used as option values, for example "-c user.name=${name}"'
    ), r = !1, p.length === 1) {
      const { value: l } = p[0];
      if (dist_r(l))
        (v() || i) && dist_o(l).some((x) => x.startsWith("-")) && m(
          v() ? `pathspec value ${b(l)} would be read as an option, "git ${a}" passes the arguments after "--" to "git fetch"` : `pathspec value ${b(l)} would be read as an option, an earlier "--" is the value of an option rather than the end of the options`
        ), k(a) && dist_o(l).forEach(P), n.push(l);
      else
        for (const x of Array.isArray(l) ? l : [l]) {
          const U = G(x);
          k(a) && P(U), U.startsWith("-") && !o && m(
            i ? `interpolated value ${b(U)} would be read as an option, the earlier "--" is the value of an option rather than the end of the options, write "--" after a non-option argument or use "--option=\${value}"` : `interpolated value ${b(U)} would be read as an option, values that may start with "-" must follow "--" or be wrapped with pathspec()`
          ), U.startsWith("-") && v() && m(
            `interpolated value ${b(U)} would be read as an option, "git ${a}" passes the arguments after "--" to "git fetch"`
          ), n.push(U);
        }
      s = void 0;
      continue;
    }
    let h = "", y = -1;
    for (const l of p)
      if ("value" in l) {
        (Array.isArray(l.value) || dist_r(l.value)) && m("arrays and pathspecs must be interpolated as a standalone argument"), y < 0 && (y = h.length);
        const x = G(l.value);
        k(a) && P(x), h += x;
      } else
        h += l.text;
    if (y === 0 && h.startsWith("-") && (!o || v()) && m(`interpolated value ${b(h)} would be read as an option`), y > 0 && h.startsWith("-") && !o) {
      const l = h.indexOf("=");
      (l < 0 || l >= y) && m(
        'interpolated values in options must follow "=", for example "--message=${value}"'
      );
    }
    if (s !== void 0 && T.has(s)) {
      const l = h.indexOf("=");
      (l < 0 || l >= y) && m(
        'configuration keys must be written literally, use "-c some.key=${value}" rather than "-c ${value}"'
      );
    }
    const L = k(a) ? q.exec(h)?.[0] : void 0;
    L && y < L.length && m(
      `interpolated value in ${b(h)} would select a git remote helper transport`
    );
    const R = /^(?:--config(?:-env)?=|-c(?=.))/.exec(h)?.[0];
    if (R && !o) {
      const l = h.indexOf("=", R.length);
      (l < 0 || l >= y) && m('configuration keys must be written literally, use "--config=some.key=${value}"');
    }
    n.push(h), s = void 0;
  }
  return a === void 0 && m("no git sub-command supplied"), n;
}

//# sourceMappingURL=index.mjs.map

// EXTERNAL MODULE: ./node_modules/@kwsites/file-exists/dist/index.js
var dist = __nccwpck_require__(117);
// EXTERNAL MODULE: external "node:child_process"
var external_node_child_process_ = __nccwpck_require__(421);
// EXTERNAL MODULE: ./node_modules/debug/src/index.js
var src = __nccwpck_require__(830);
// EXTERNAL MODULE: ./node_modules/@kwsites/promise-deferred/dist/index.js
var promise_deferred_dist = __nccwpck_require__(997);
// EXTERNAL MODULE: external "node:path"
var external_node_path_ = __nccwpck_require__(760);
// EXTERNAL MODULE: external "node:events"
var external_node_events_ = __nccwpck_require__(474);
;// CONCATENATED MODULE: ./node_modules/simple-git/dist/index.mjs










class dist_A extends Error {
  constructor(e, n) {
    super(n), this.task = e, Object.setPrototypeOf(this, new.target.prototype);
  }
}
class dist_ze extends dist_A {
  constructor(e, n) {
    super(void 0, n), this.config = e;
  }
}
class x extends dist_A {
  constructor(e, n, r) {
    super(e, r), this.task = e, this.plugin = n, Object.setPrototypeOf(this, new.target.prototype);
  }
}
class dist_F extends dist_A {
  constructor(e, n) {
    super(void 0, n || String(e)), this.git = e;
  }
}
class dist_qe extends dist_A {
  constructor(e) {
    super(void 0, e);
  }
}
const dist_G = "\0", dist_V = () => {
};
function dist_We(t) {
  return typeof t != "function" ? dist_V : t;
}
function dist_Ke(t) {
  return typeof t == "function" && t !== dist_V;
}
function dist_He(t, e) {
  const n = t.indexOf(e);
  return n <= 0 ? [t, ""] : [t.substr(0, n), t.substr(n + 1)];
}
function dist_Ve(t, e = 0) {
  return Ut(t) && t.length > e ? t[e] : void 0;
}
function dist_M(t, e = 0) {
  if (Ut(t) && t.length > e)
    return t[t.length - 1 - e];
}
function Ut(t) {
  return zt(t);
}
function dist_Y(t = "", e = !0, n = `
`) {
  return t.split(n).reduce((r, s) => {
    const o = e ? s.trim() : s;
    return o && r.push(o), r;
  }, []);
}
function lt(t, e) {
  return dist_Y(t, !0).map((n) => e(n));
}
function Ft(t) {
  return (0,dist.exists)(t, dist.FOLDER);
}
function dist_O(t, e) {
  return Array.isArray(t) ? t.includes(e) || t.push(e) : t.add(e), e;
}
function Ye(t, e) {
  return Array.isArray(t) && !t.includes(e) && t.push(e), t;
}
function ht(t, e) {
  if (Array.isArray(t)) {
    const n = t.indexOf(e);
    n >= 0 && t.splice(n, 1);
  } else
    t.delete(e);
  return e;
}
const mt = Object.prototype.toString.call.bind(Object.prototype.toString);
function _(t) {
  return Array.isArray(t) ? t : [t];
}
function Gt(t) {
  return t.replace(/[\s-]+(.)/g, (e, n) => n.toUpperCase());
}
function dist_j(t) {
  return _(t).map((e) => e instanceof String ? e : String(e));
}
function y(t, e = 0) {
  if (t == null)
    return e;
  const n = parseInt(t, 10);
  return Number.isNaN(n) ? e : n;
}
function dist_z(t, e) {
  const n = [];
  for (let r = 0, s = t.length; r < s; r++)
    n.push(e, t[r]);
  return n;
}
function dist_q(t) {
  return (Array.isArray(t) ? Buffer.concat(t) : t).toString("utf-8");
}
function Qe(t) {
  return t ? Buffer.isBuffer(t) ? t.length : Buffer.byteLength(t) : 0;
}
function Xe(t, e) {
  const n = {};
  return e.forEach((r) => {
    t[r] !== void 0 && (n[r] = t[r]);
  }), n;
}
function Tt(t = 0) {
  return new Promise((e) => setTimeout(e, t));
}
function kt(t) {
  if (t !== !1)
    return t;
}
function w(t, e, n) {
  return e(t) ? t : arguments.length > 2 ? n : void 0;
}
const dist_Q = (t) => Array.isArray(t);
function ut(t, e) {
  const n = dist_r(t) ? "string" : typeof t;
  return /number|string|boolean/.test(n) && (!e || !e.includes(n));
}
const p = (t) => typeof t == "string" || dist_r(t), Je = (t) => p(t) || Buffer.isBuffer(t), dist_W = (t) => p(t) || Array.isArray(t) && t.every(p);
function pt(t) {
  return !!t && mt(t) === "[object Object]";
}
function Ze(t) {
  return typeof t == "function";
}
const zt = (t) => t == null || "number|boolean|function".includes(typeof t) ? !1 : typeof t.length == "number";
var dist_X = /* @__PURE__ *~u002f ((t) => (t[t.SUCCESS = 0] = "SUCCESS", t[t.ERROR = 1] = "ERROR", t[t.NOT_FOUND = -2] = "NOT_FOUND", t[t.UNCLEAN = 128] = "UNCLEAN", t))(dist_X || {});
class dist_K {
  constructor(e, n) {
    this.stdOut = e, this.stdErr = n;
  }
  asStrings() {
    return new dist_K(this.stdOut.toString("utf8"), this.stdErr.toString("utf8"));
  }
}
function tn() {
  throw new Error("LineParser:useMatches not implemented");
}
class l {
  constructor(e, n) {
    this.matches = [], this.useMatches = tn, this.parse = (r, s) => (this.resetMatches(), this._regExp.every((o, i) => this.addMatch(o, i, r(i))) ? this.useMatches(s, this.prepareMatches()) !== !1 : !1), this._regExp = Array.isArray(e) ? e : [e], n && (this.useMatches = n);
  }
  resetMatches() {
    this.matches.length = 0;
  }
  prepareMatches() {
    return this.matches;
  }
  addMatch(e, n, r) {
    const s = r && e.exec(r);
    return s && this.pushMatch(n, s), !!s;
  }
  pushMatch(e, n) {
    this.matches.push(...n.slice(1));
  }
}
class dist_N extends l {
  addMatch(e, n, r) {
    return /^remote:\s/.test(String(r)) && super.addMatch(e, n, r);
  }
  pushMatch(e, n) {
    (e > 0 || n.length > 1) && super.pushMatch(e, n);
  }
}
const en = {
  binary: "git",
  maxConcurrentProcesses: 5,
  config: [],
  trimmed: !1
};
function nn(...t) {
  const e = process.cwd(), n = Object.assign(
    { baseDir: e, ...en },
    ...t.filter((r) => typeof r == "object" && r)
  );
  return n.baseDir = n.baseDir || e, n.trimmed = n.trimmed === !0, n;
}
function qt(t, e = []) {
  return pt(t) ? Object.keys(t).reduce((n, r) => {
    const s = t[r];
    if (dist_r(s))
      n.push(s);
    else if (ut(s, ["boolean"]))
      n.push(r + "=" + s);
    else if (Array.isArray(s))
      for (const o of s)
        ut(o, ["string", "number"]) || n.push(r + "=" + o);
    else
      n.push(r);
    return n;
  }, e) : e;
}
function dist_m(t, e = 0, n = !1) {
  const r = [];
  for (let s = 0, o = e < 0 ? t.length : e; s < o; s++)
    "string|number".includes(typeof t[s]) && r.push(String(t[s]));
  return qt(dt(t), r), n || r.push(...rn(t)), r;
}
function rn(t) {
  const e = typeof dist_M(t) == "function";
  return dist_j(w(dist_M(t, e ? 1 : 0), dist_Q, []));
}
function dt(t) {
  const e = Ze(dist_M(t));
  return w(dist_M(t, e ? 1 : 0), pt);
}
function dist_u(t, e = !0) {
  const n = dist_We(dist_M(t));
  return e || dist_Ke(n) ? n : void 0;
}
function _t(t, e) {
  return t(e.stdOut, e.stdErr);
}
function dist_S(t, e, n, r = !0) {
  return _(n).forEach((s) => {
    for (let o = dist_Y(s, r), i = 0, a = o.length; i < a; i++) {
      const c = (h = 0) => {
        if (!(i + h >= a))
          return o[i + h];
      };
      e.some(({ parse: h }) => h(c, t));
    }
  }), t;
}
var sn = /* @__PURE__ *~u002f ((t) => (t.BARE = "bare", t.IN_TREE = "tree", t.IS_REPO_ROOT = "root", t))(sn || {});
const gt = ({ exitCode: t }, e, n, r) => {
  if (t === dist_X.UNCLEAN && cn(e))
    return n(Buffer.from("false"));
  r(e);
}, Wt = (t) => t.trim() === "true";
function on(t) {
  switch (t) {
    case "bare":
      return un();
    case "root":
      return an();
  }
  return {
    commands: ["rev-parse", "--is-inside-work-tree"],
    format: "utf-8",
    onError: gt,
    parser: Wt
  };
}
function an() {
  return {
    commands: ["rev-parse", "--git-dir"],
    format: "utf-8",
    onError: gt,
    parser(e) {
      return /^\.(git)?$/.test(e.trim());
    }
  };
}
function un() {
  return {
    commands: ["rev-parse", "--is-bare-repository"],
    format: "utf-8",
    onError: gt,
    parser: Wt
  };
}
function cn(t) {
  return /(Not a git repository|Kein Git-Repository)/i.test(String(t));
}
class fn {
  constructor(e) {
    this.paths = [], this.files = [], this.folders = [], this.dryRun = e;
  }
}
const ln = /^[a-z]+\s*~u002fi, hn = /^[a-z]+\s+[a-z]+\s*~u002fi, mn = /\/$/;
function pn(t, e) {
  const n = new fn(t), r = t ? hn : ln;
  return dist_Y(e).forEach((s) => {
    const o = s.replace(r, "");
    n.paths.push(o), (mn.test(o) ? n.folders : n.files).push(o);
  }), n;
}
const Kt = [];
function dn(t) {
  return {
    commands: Kt,
    format: "empty",
    parser: t
  };
}
function dist_b(t) {
  return {
    commands: Kt,
    format: "empty",
    parser() {
      throw typeof t == "string" ? new dist_qe(t) : t;
    }
  };
}
function g(t, e = !1) {
  return {
    commands: t,
    format: "utf-8",
    parser(n) {
      return e ? String(n).trim() : n;
    }
  };
}
function Ht(t) {
  return {
    commands: t,
    format: "buffer",
    parser(e) {
      return e;
    }
  };
}
function gn(t) {
  return t.format === "buffer";
}
function vt(t) {
  return t.format === "empty" || !t.commands.length;
}
const yn = "Git clean interactive mode is not supported", wn = 'Git clean mode parameter ("n" or "f") is required', bn = "Git clean unknown option found in: ";
var Vt = /* @__PURE__ *~u002f ((t) => (t.DRY_RUN = "n", t.FORCE = "f", t.IGNORED_INCLUDED = "x", t.IGNORED_ONLY = "X", t.EXCLUDING = "e", t.QUIET = "q", t.RECURSIVE = "d", t))(Vt || {});
const Yt = /* @__PURE__ *~u002f new Set([
  "i",
  ...dist_j(Object.values(Vt))
]);
function Tn(t, e) {
  const { cleanMode: n, options: r, valid: s } = vn(t);
  return n ? s.options ? (r.push(...e), r.some(Rn) ? dist_b(yn) : kn(n, r)) : dist_b(bn + JSON.stringify(t)) : dist_b(wn);
}
function kn(t, e) {
  return {
    commands: ["clean", `-${t}`, ...e],
    format: "utf-8",
    parser(r) {
      return pn(t === "n", r);
    }
  };
}
function _n(t) {
  return Array.isArray(t) && t.every((e) => Yt.has(e));
}
function vn(t) {
  let e, n = [], r = { cleanMode: !1, options: !0 };
  return t.replace(/[^a-z]i/g, "").split("").forEach((s) => {
    En(s) ? (e = s, r.cleanMode = !0) : r.options = r.options && Sn(n[n.length] = `-${s}`);
  }), {
    cleanMode: e,
    options: n,
    valid: r
  };
}
function En(t) {
  return t === "f" || t === "n";
}
function Sn(t) {
  return /^-[a-z]$/i.test(t) && Yt.has(t.charAt(1));
}
function Rn(t) {
  return /^-[^\-]/.test(t) ? t.indexOf("i") > 0 : t === "--interactive";
}
class On {
  constructor() {
    this.files = [], this.values = /* @__PURE__ *~u002f Object.create(null);
  }
  get all() {
    return this._all || (this._all = this.files.reduce((e, n) => Object.assign(e, this.values[n]), {})), this._all;
  }
  addFile(e) {
    if (!(e in this.values)) {
      const n = dist_M(this.files);
      this.values[e] = n ? Object.create(this.values[n]) : {}, this.files.push(e);
    }
    return this.values[e];
  }
  addValue(e, n, r) {
    const s = this.addFile(e);
    Object.hasOwn(s, n) ? Array.isArray(s[n]) ? s[n].push(r) : s[n] = [s[n], r] : s[n] = r, this._all = void 0;
  }
}
function Cn(t) {
  const e = new On();
  for (const n of Qt(t))
    e.addValue(n.file, String(n.key), n.value);
  return e;
}
function An(t, e) {
  let n = null;
  const r = [], s = /* @__PURE__ *~u002f new Map();
  for (const o of Qt(t, e))
    o.key === e && (r.push(n = o.value), s.has(o.file) || s.set(o.file, []), s.get(o.file).push(n));
  return {
    key: e,
    paths: Array.from(s.keys()),
    scopes: s,
    value: n,
    values: r
  };
}
function xn(t) {
  return t.replace(/^(file):/, "");
}
function* Qt(t, e = null) {
  const n = t.split("\0");
  for (let r = 0, s = n.length - 1; r < s; ) {
    const o = xn(n[r++]);
    let i = n[r++], a = e;
    if (i.includes(`
`)) {
      const c = dist_He(i, `
`);
      a = c[0], i = c[1];
    }
    yield { file: o, key: a, value: i };
  }
}
var Xt = /* @__PURE__ *~u002f ((t) => (t.system = "system", t.global = "global", t.local = "local", t.worktree = "worktree", t))(Xt || {});
function dist_Z(t, e) {
  return typeof t == "string" && Object.hasOwn(Xt, t) ? t : e;
}
function $n(t, e, n, r) {
  const s = ["config", `--${r}`];
  return n && s.push("--add"), s.push(t, e), {
    commands: s,
    format: "utf-8",
    parser(o) {
      return o;
    }
  };
}
function Nn(t, e) {
  const n = ["config", "--null", "--show-origin", "--get-all", t];
  return e && n.splice(1, 0, `--${e}`), {
    commands: n,
    format: "utf-8",
    parser(r) {
      return An(r, t);
    }
  };
}
function Pn(t) {
  const e = ["config", "--list", "--show-origin", "--null"];
  return t && e.push(`--${t}`), {
    commands: e,
    format: "utf-8",
    parser(n) {
      return Cn(n);
    }
  };
}
function Mn() {
  return {
    addConfig(t, e, ...n) {
      return this._runTask(
        $n(
          t,
          e,
          n[0] === !0,
          dist_Z(
            n[1],
            "local"
            /* local *~u002f
          )
        ),
        dist_u(arguments)
      );
    },
    getConfig(t, e) {
      return this._runTask(
        Nn(t, dist_Z(e, void 0)),
        dist_u(arguments)
      );
    },
    listConfig(...t) {
      return this._runTask(
        Pn(dist_Z(t[0], void 0)),
        dist_u(arguments)
      );
    }
  };
}
var Jt = /* @__PURE__ *~u002f ((t) => (t.ADDED = "A", t.COPIED = "C", t.DELETED = "D", t.MODIFIED = "M", t.RENAMED = "R", t.CHANGED = "T", t.UNMERGED = "U", t.UNKNOWN = "X", t.BROKEN = "B", t))(Jt || {});
const Dn = new Set(Object.values(Jt));
function Ln(t) {
  return Dn.has(t);
}
var Et, St;
const jn = ["-h"], dist_B = /* @__PURE__ *~u002f Symbol("grepQuery"), U = /* @__PURE__ *~u002f Symbol("grepTrees");
class Zt {
  constructor() {
    this[St] = [], this[Et] = [];
  }
  *[(St = dist_B, Et = U, Symbol.iterator)]() {
    yield* this[dist_B], yield* this[U];
  }
  and(...e) {
    return e.length && this[dist_B].push("--and", "(", ...dist_z(e, "-e"), ")"), this;
  }
  param(...e) {
    return this[dist_B].push(...dist_z(e, "-e")), this;
  }
  tree(...e) {
    return this[U].push(...e), this;
  }
}
function Bn(...t) {
  return new Zt().param(...t);
}
function In(t) {
  return t instanceof Zt ? t[U] : [];
}
function Un(t, e) {
  const n = [...e].sort((r, s) => s.length - r.length).find((r) => t.startsWith(`${r}:`));
  return n === void 0 ? { path: t } : { path: t.slice(n.length + 1), tree: n };
}
function Fn(t, e) {
  const n = /* @__PURE__ *~u002f new Set(), r = {};
  return lt(t, (s) => {
    const [o, i, a] = s.split(dist_G), { path: c, tree: h } = Un(o, e);
    n.add(c), (r[c] = r[c] || []).push({
      line: y(i),
      path: c,
      preview: a,
      ...h !== void 0 && { tree: h }
    });
  }), {
    paths: n,
    results: r
  };
}
function Gn() {
  return {
    grep(t) {
      const e = dist_u(arguments), n = dist_m(arguments);
      for (const i of jn)
        if (n.includes(i))
          return this._runTask(
            dist_b(`git.grep: use of "${i}" is not supported.`),
            e
          );
      typeof t == "string" && (t = Bn().param(t));
      const r = In(t), s = r.find((i) => !i || i.startsWith("-"));
      if (s !== void 0)
        return this._runTask(
          dist_b(`git.grep: invalid tree "${s}"`),
          e
        );
      const o = ["grep", "--null", "-n", "--full-name", ...n, ...t];
      return this._runTask(
        {
          commands: o,
          format: "utf-8",
          parser(i) {
            return Fn(i, r);
          }
        },
        e
      );
    }
  };
}
var dist_te = /* @__PURE__ *~u002f ((t) => (t.MIXED = "mixed", t.SOFT = "soft", t.HARD = "hard", t.MERGE = "merge", t.KEEP = "keep", t))(dist_te || {});
const zn = dist_j(Object.values(dist_te));
function qn(t, e) {
  const n = ["reset"];
  return dist_ee(t) && n.push(`--${t}`), n.push(...e), g(n);
}
function Wn(t) {
  if (dist_ee(t))
    return t;
  switch (typeof t) {
    case "string":
    case "undefined":
      return "soft";
  }
}
function dist_ee(t) {
  return typeof t == "string" && zn.includes(t);
}
src.formatters.L = (t) => String(zt(t) ? t.length : "-");
src.formatters.B = (t) => Buffer.isBuffer(t) ? t.toString("utf8") : mt(t);
function Kn() {
  return src("simple-git");
}
function Rt(t, e, n) {
  return !e || !String(e).replace(/\s*~u002f, "") ? n ? (r, ...s) => {
    t(r, ...s), n(r, ...s);
  } : t : (r, ...s) => {
    t(`%s ${r}`, e, ...s), n && n(r, ...s);
  };
}
function Hn(t, e, { namespace: n }) {
  if (typeof t == "string")
    return t;
  const r = e && e.namespace || "";
  return r.startsWith(n) ? r.substr(n.length + 1) : r || n;
}
function dist_$(t, e, n, r = Kn()) {
  const s = t && `[${t}]` || "", o = [], i = typeof e == "string" ? r.extend(e) : e, a = Hn(w(e, p), i, r);
  return h(n);
  function c(d, T) {
    return dist_O(
      o,
      dist_$(t, a.replace(/^[^:]+/, d), T, r)
    );
  }
  function h(d) {
    const T = d && `[${d}]` || "", k = i && Rt(i, T) || dist_V, R = Rt(r, `${s} ${T}`, k);
    return Object.assign(i ? k : R, {
      label: t,
      sibling: c,
      info: R,
      step: h
    });
  }
}
const L = class L {
  constructor(e = "GitExecutor") {
    this.logLabel = e, this._queue = /* @__PURE__ *~u002f new Map();
  }
  withProgress(e) {
    return this._queue.get(e);
  }
  createProgress(e) {
    const n = L.getName(e.commands[0]), r = dist_$(this.logLabel, n);
    return {
      task: e,
      logger: r,
      name: n
    };
  }
  push(e) {
    const n = this.createProgress(e);
    return n.logger("Adding task to the queue, commands = %o", e.commands), this._queue.set(e, n), n;
  }
  fatal(e) {
    for (const [n, { logger: r }] of Array.from(this._queue.entries()))
      n === e.task ? (r.info("Failed %o", e), r(
        "Fatal exception, any as-yet un-started tasks run through this executor will not be attempted"
      )) : r.info(
        "A fatal exception occurred in a previous task, the queue has been purged: %o",
        e.message
      ), this.complete(n);
    if (this._queue.size !== 0)
      throw new Error(`Queue size should be zero after fatal: ${this._queue.size}`);
  }
  complete(e) {
    this.withProgress(e) && this._queue.delete(e);
  }
  attempt(e) {
    const n = this.withProgress(e);
    if (!n)
      throw new dist_A(void 0, "TasksPendingQueue: attempt called for an unknown task");
    return n.logger("Starting task"), n;
  }
  static getName(e = "empty") {
    return `task:${e}:${++L.counter}`;
  }
};
L.counter = 0;
let ct = L;
class Vn {
  constructor(e, n, r) {
    this._executor = e, this._scheduler = n, this._plugins = r, this._chain = Promise.resolve(), this._queue = new ct();
  }
  get cwd() {
    return this._cwd || this._executor.cwd;
  }
  set cwd(e) {
    this._cwd = e;
  }
  get env() {
    return this._executor.env;
  }
  get outputHandler() {
    return this._executor.outputHandler;
  }
  chain() {
    return this;
  }
  push(e) {
    return this._queue.push(e), this._chain = this._chain.then(() => this.attemptTask(e));
  }
  async attemptTask(e) {
    const n = await this._scheduler.next(), r = () => this._queue.complete(e);
    try {
      const { logger: s } = this._queue.attempt(e);
      return await (vt(e) ? this.attemptEmptyTask(e, s) : this.attemptRemoteTask(e, s));
    } catch (s) {
      throw this.onFatalException(e, s);
    } finally {
      r(), n();
    }
  }
  onFatalException(e, n) {
    const r = n instanceof dist_A ? Object.assign(n, { task: e }) : new dist_A(e, n && String(n));
    return this._chain = Promise.resolve(), this._queue.fatal(r), r;
  }
  async attemptRemoteTask(e, n) {
    const r = this._plugins.exec("spawn.binary", "", this.taskContext(e, e.commands)), s = this._plugins.exec(
      "spawn.args",
      [...e.commands],
      this.taskContext(e, e.commands)
    ), o = await this.gitResponse(
      e,
      r,
      s,
      this.outputHandler,
      n.step("SPAWN")
    ), i = await this.handleTaskData(e, s, o, n.step("HANDLE"));
    return n("passing response to task's parser as a %s", e.format), gn(e) ? _t(e.parser, i) : _t(e.parser, i.asStrings());
  }
  async attemptEmptyTask(e, n) {
    return n("empty task bypassing child process to call to task's parser"), e.parser(this);
  }
  handleTaskData(e, n, r, s) {
    const { exitCode: o, rejection: i, stdOut: a, stdErr: c } = r;
    return new Promise((h, d) => {
      s("Preparing to handle process response exitCode=%d stdOut=", o);
      const { error: T } = this._plugins.exec(
        "task.error",
        { error: i },
        {
          ...this.taskContext(e, n),
          ...r
        }
      );
      if (T && e.onError)
        return s.info("exitCode=%s handling with custom error handler"), e.onError(
          r,
          T,
          (k) => {
            s.info("custom error handler treated as success"), s("custom error returned a %s", mt(k)), h(
              new dist_K(
                Array.isArray(k) ? Buffer.concat(k) : k,
                Buffer.concat(c)
              )
            );
          },
          d
        );
      if (T)
        return s.info(
          "handling as error: exitCode=%s stdErr=%s rejection=%o",
          o,
          c.length,
          i
        ), d(T);
      s.info("retrieving task output complete"), h(new dist_K(Buffer.concat(a), Buffer.concat(c)));
    });
  }
  async gitResponse(e, n, r, s, o) {
    const i = o.sibling("output"), a = this._plugins.exec(
      "spawn.options",
      {
        cwd: this.cwd,
        env: this.env,
        windowsHide: !0
      },
      this.taskContext(e, e.commands)
    );
    return new Promise((c) => {
      const h = [], d = [];
      o.info("%s %o", n, r), o("%O", a);
      let T = this._beforeSpawn(e, r);
      if (T)
        return c({
          stdOut: h,
          stdErr: d,
          exitCode: 9901,
          rejection: T
        });
      this._plugins.exec("spawn.before", void 0, {
        ...this.taskContext(e, r),
        kill(R) {
          T = R || T;
        }
      });
      const k = (0,external_node_child_process_.spawn)(n, r, a);
      k.stdout.on(
        "data",
        Ot(h, "stdOut", o, i.step("stdOut"))
      ), k.stderr.on(
        "data",
        Ot(d, "stdErr", o, i.step("stdErr"))
      ), k.on("error", Yn(d, o)), s && (o("Passing child process stdOut/stdErr to custom outputHandler"), s(n, k.stdout, k.stderr, [...r])), this._plugins.exec("spawn.after", void 0, {
        ...this.taskContext(e, r),
        spawned: k,
        close(R, v) {
          c({
            stdOut: h,
            stdErr: d,
            exitCode: R,
            rejection: T || v
          });
        },
        kill(R) {
          k.killed || (T = R, k.kill("SIGINT"));
        }
      });
    });
  }
  _beforeSpawn(e, n) {
    let r;
    return this._plugins.exec("spawn.before", void 0, {
      ...this.taskContext(e, n),
      kill(s) {
        r = s || r;
      }
    }), r;
  }
  taskContext(e, n) {
    return {
      method: String(dist_Ve(e.commands) || ""),
      commands: n,
      env: { ...this.env },
      input: vt(e) ? void 0 : e.input
    };
  }
}
function Yn(t, e) {
  return (n) => {
    e("[ERROR] child process exception %o", n), t.push(Buffer.from(String(n.stack), "ascii"));
  };
}
function Ot(t, e, n, r) {
  return (s) => {
    n("%s received %L bytes", e, s), r("%B", s), t.push(s);
  };
}
class Qn {
  constructor(e, n, r) {
    this.cwd = e, this._scheduler = n, this._plugins = r, this._chain = this.chain();
  }
  chain() {
    return new Vn(this, this._scheduler, this._plugins);
  }
  push(e) {
    return this._chain.push(e);
  }
}
function Xn(t, e, n = dist_V) {
  const r = (o) => {
    n(null, o);
  }, s = (o) => {
    o?.task === t && n(o, void 0);
  };
  e.then(r, s);
}
function Ct(t, e) {
  return dn((n) => {
    if (!Ft(t))
      throw new Error(`Git.cwd: cannot change to non-directory "${t}"`);
    return (e || n).cwd = t;
  });
}
function tt(t) {
  const e = ["checkout", ...t];
  return e[1] === "-b" && e.includes("-B") && (e[1] = ht(e, "-B")), g(e);
}
function Jn() {
  return {
    checkout() {
      return this._runTask(
        tt(dist_m(arguments, 1)),
        dist_u(arguments)
      );
    },
    checkoutBranch(t, e) {
      return this._runTask(
        tt(["-b", t, e, ...dist_m(arguments)]),
        dist_u(arguments)
      );
    },
    checkoutLocalBranch(t) {
      return this._runTask(
        tt(["-b", t, ...dist_m(arguments)]),
        dist_u(arguments)
      );
    }
  };
}
const dist_ne = (t, e, n) => {
  const r = ["clone", ...n];
  return p(t) && r.push(dist_c(t)), p(e) && r.push(dist_c(e)), g(r);
}, Zn = (t, e, n) => (dist_O(n, "--mirror"), dist_ne(t, e, n));
function At(t, e, n, ...r) {
  return p(n) ? e(n, w(r[0], p), dist_m(arguments)) : dist_b(`git.${t}() requires a string 'repoPath'`);
}
function tr() {
  return {
    clone(t, ...e) {
      return this._runTask(
        At("clone", dist_ne, w(t, p), ...e),
        dist_u(arguments)
      );
    },
    mirror(t, ...e) {
      return this._runTask(
        At("mirror", Zn, w(t, p), ...e),
        dist_u(arguments)
      );
    }
  };
}
function er(t, e, n = !1) {
  if (!Ge(t))
    return dist_b(
      "git.cmd must be used as a tagged template literal, for example git.cmd`status`, use git.raw to supply an array of arguments"
    );
  try {
    return g(He(t, e), n);
  } catch (r) {
    if (r instanceof Re)
      return dist_b(`git.cmd: ${r.message}`);
    throw r;
  }
}
const nr = [
  new l(/^\[([^\s]+)( \([^)]+\))? ([^\]]+)/, (t, [e, n, r]) => {
    t.branch = e, t.commit = r, t.root = !!n;
  }),
  new l(/\s*Author:\s(.+)/i, (t, [e]) => {
    const n = e.split("<"), r = n.pop();
    !r || !r.includes("@") || (t.author = {
      email: r.substr(0, r.length - 1),
      name: n.join("<").trim()
    });
  }),
  new l(
    /(\d+)[^,]*(?:,\s*(\d+)[^,]*)(?:,\s*(\d+))/g,
    (t, [e, n, r]) => {
      t.summary.changes = parseInt(e, 10) || 0, t.summary.insertions = parseInt(n, 10) || 0, t.summary.deletions = parseInt(r, 10) || 0;
    }
  ),
  new l(
    /^(\d+)[^,]*(?:,\s*(\d+)[^(]+\(([+-]))?/,
    (t, [e, n, r]) => {
      t.summary.changes = parseInt(e, 10) || 0;
      const s = parseInt(n, 10) || 0;
      r === "-" ? t.summary.deletions = s : r === "+" && (t.summary.insertions = s);
    }
  )
];
function rr(t) {
  return dist_S({
    author: null,
    branch: "",
    commit: "",
    root: !1,
    summary: {
      changes: 0,
      insertions: 0,
      deletions: 0
    }
  }, nr, t);
}
function sr(t, e, n) {
  return {
    commands: [
      "-c",
      "core.abbrev=40",
      "commit",
      ...dist_z(t, "-m"),
      ...e,
      ...n
    ],
    format: "utf-8",
    parser: rr
  };
}
function or() {
  return {
    commit(e, ...n) {
      const r = dist_u(arguments), s = t(e) || sr(
        _(e),
        _(w(n[0], dist_W, [])),
        [
          ...dist_j(w(n[1], dist_Q, [])),
          ...dist_m(arguments, 0, !0)
        ]
      );
      return this._runTask(s, r);
    }
  };
  function t(e) {
    return !dist_W(e) && dist_b(
      "git.commit: requires the commit message to be supplied as a string/string[]"
    );
  }
}
function ir() {
  return {
    count: 0,
    garbage: 0,
    inPack: 0,
    packs: 0,
    prunePackable: 0,
    size: 0,
    sizeGarbage: 0,
    sizePack: 0
  };
}
const ar = new l(
  /([a-z-]+): (\d+)$/,
  (t, [e, n]) => {
    const r = Gt(e);
    Object.hasOwn(t, r) && (t[r] = y(n));
  }
);
function ur() {
  return {
    countObjects() {
      return this._runTask({
        commands: ["count-objects", "--verbose"],
        format: "utf-8",
        parser(t) {
          return dist_S(ir(), [ar], t);
        }
      });
    }
  };
}
function cr() {
  return {
    emptyTreeCommit() {
      return this._runTask(
        g(["hash-object", "-t", "tree", "/dev/null"], !0),
        dist_u(arguments)
      );
    }
  };
}
function fr() {
  return {
    firstCommit() {
      return this._runTask(
        g(["rev-list", "--max-parents=0", "HEAD"], !0),
        dist_u(arguments)
      );
    }
  };
}
function lr(t, e) {
  const n = ["hash-object", t];
  return e && n.push("-w"), g(n, !0);
}
class et {
  constructor(e, n, r, s) {
    this.bare = e, this.path = n, this.existing = r, this.gitDir = s;
  }
}
const hr = /^Init.+ repository in (.+)$/, mr = /^Rein.+ in (.+)$/;
function pr(t, e, n) {
  const r = String(n).trim();
  let s;
  if (s = hr.exec(r))
    return new et(t, e, !1, s[1]);
  if (s = mr.exec(r))
    return new et(t, e, !0, s[1]);
  let o = "";
  const i = r.split(" ");
  for (; i.length; )
    if (i.shift() === "in") {
      o = i.join(" ");
      break;
    }
  return new et(t, e, /^re/i.test(r), o);
}
const dist_re = "--bare";
function dr(t) {
  return t.includes(dist_re);
}
function gr(t = !1, e, n) {
  const r = ["init", ...n];
  return t && !dr(r) && r.splice(1, 0, dist_re), {
    commands: r,
    format: "utf-8",
    parser(s) {
      return pr(r.includes("--bare"), e, s);
    }
  };
}
function yr(t) {
  return t === void 0 ? dist_b("interpretTrailers called without input content") : {
    format: "utf-8",
    parser(e) {
      return Object.fromEntries(
        lt(e, (n) => {
          const r = n.indexOf(":");
          return [
            Gt(n.substring(0, r).toLowerCase()),
            n.substring(r + 2).trim()
          ];
        })
      );
    },
    commands: ["interpret-trailers", "--parse"],
    input: t
  };
}
function wr() {
  return {
    interpretTrailers(t) {
      return this._runTask(
        yr(w(t, Je)),
        dist_u(arguments)
      );
    }
  };
}
var C = /* @__PURE__ *~u002f ((t) => (t.NONE = "", t.STAT = "--stat", t.NUM_STAT = "--numstat", t.NAME_ONLY = "--name-only", t.NAME_STATUS = "--name-status", t))(C || {});
const dist_se = /^--(stat|numstat|name-only|name-status)(=|$)/;
function yt(t) {
  for (let e = 0; e < t.length; e++) {
    const n = dist_se.exec(t[e]);
    if (n)
      return `--${n[1]}`;
  }
  return "";
}
function br(t) {
  return dist_se.test(t);
}
class Tr {
  constructor() {
    this.changed = 0, this.deletions = 0, this.insertions = 0, this.files = [];
  }
}
const xt = [
  new l(
    /^(.+)\s+\|\s+(\d+)(\s+[+\-]+)?$/,
    (t, [e, n, r = ""]) => {
      t.files.push({
        file: e.trim(),
        changes: y(n),
        insertions: r.replace(/[^+]/g, "").length,
        deletions: r.replace(/[^-]/g, "").length,
        binary: !1
      });
    }
  ),
  new l(
    /^(.+) \|\s+Bin ([0-9.]+) -> ([0-9.]+) ([a-z]+)/,
    (t, [e, n, r]) => {
      t.files.push({
        file: e.trim(),
        before: y(n),
        after: y(r),
        binary: !0
      });
    }
  ),
  new l(/^(.+)\s+\|\s+Bin\s*$/, (t, [e]) => {
    t.files.push({
      file: e.trim(),
      before: 0,
      after: 0,
      binary: !0
    });
  }),
  new l(
    /(\d+) files? changed\s*((?:, \d+ [^,]+){0,2})/,
    (t, [e, n]) => {
      const r = /(\d+) i/.exec(n), s = /(\d+) d/.exec(n);
      t.changed = y(e), t.insertions = y(r?.[1]), t.deletions = y(s?.[1]);
    }
  )
], kr = [
  new l(
    /(\d+)\t(\d+)\t(.+)$/,
    (t, [e, n, r]) => {
      const s = y(e), o = y(n);
      t.changed++, t.insertions += s, t.deletions += o, t.files.push({
        file: r,
        changes: s + o,
        insertions: s,
        deletions: o,
        binary: !1
      });
    }
  ),
  new l(/-\t-\t(.+)$/, (t, [e]) => {
    t.changed++, t.files.push({
      file: e,
      after: 0,
      before: 0,
      binary: !0
    });
  })
], _r = [
  new l(/(.+)$/, (t, [e]) => {
    t.changed++, t.files.push({
      file: e,
      changes: 0,
      insertions: 0,
      deletions: 0,
      binary: !1
    });
  })
], vr = [
  new l(
    /([ACDMRTUXB])([0-9]{0,3})\t(.[^\t]*)(\t(.[^\t]*))?$/,
    (t, [e, n, r, s, o]) => {
      t.changed++, t.files.push({
        file: o ?? r,
        changes: 0,
        insertions: 0,
        deletions: 0,
        binary: !1,
        status: kt(Ln(e) && e),
        from: kt(!!o && r !== o && r),
        similarity: y(n)
      });
    }
  )
], Er = {
  [C.NONE]: xt,
  [C.STAT]: xt,
  [C.NUM_STAT]: kr,
  [C.NAME_STATUS]: vr,
  [C.NAME_ONLY]: _r
};
function dist_oe(t = C.NONE) {
  const e = Er[t];
  return (n) => dist_S(new Tr(), e, n, !1);
}
const dist_ie = "~u00f2~u00f2~u00f2~u00f2~u00f2~u00f2 ", dist_ae = " ~u00f2~u00f2", dist_ue = " ~u00f2 ", Sr = ["hash", "date", "message", "refs", "author_name", "author_email"];
function Rr(t, e) {
  return e.reduce(
    (n, r, s) => (n[r] = t[s] || "", n),
    /* @__PURE__ *~u002f Object.create({ diff: null })
  );
}
function dist_ce(t = dist_ue, e = Sr, n = C.NONE) {
  const r = dist_oe(n);
  return function(s) {
    const o = dist_Y(
      s.trim(),
      !1,
      dist_ie
    ).map(function(i) {
      const a = i.split(dist_ae), c = Rr(a[0].split(t), e);
      return a.length > 1 && a[1].trim() && (c.diff = r(a[1])), c;
    });
    return {
      all: o,
      latest: o.length && o[0] || null,
      total: o.length
    };
  };
}
function Or(t) {
  let e = yt(t);
  const n = ["diff"];
  return e === C.NONE && (e = C.STAT, n.push("--stat=4096")), n.push(...t), wt(n) || {
    commands: n,
    format: "utf-8",
    parser: dist_oe(e)
  };
}
function wt(t) {
  const e = t.filter(br);
  if (e.length > 1)
    return dist_b(
      `Summary flags are mutually exclusive - pick one of ${e.join(",")}`
    );
  if (e.length && t.includes("-z"))
    return dist_b(
      `Summary flag ${e} parsing is not compatible with null termination option '-z'`
    );
}
var dist_fe = /* @__PURE__ *~u002f ((t) => (t[t["--pretty"] = 0] = "--pretty", t[t["max-count"] = 1] = "max-count", t[t.maxCount = 2] = "maxCount", t[t.n = 3] = "n", t[t.file = 4] = "file", t[t.format = 5] = "format", t[t.from = 6] = "from", t[t.to = 7] = "to", t[t.splitter = 8] = "splitter", t[t.symmetric = 9] = "symmetric", t[t.mailMap = 10] = "mailMap", t[t.multiLine = 11] = "multiLine", t[t.strictDate = 12] = "strictDate", t))(dist_fe || {});
function Cr(t, e) {
  const n = [], r = [];
  return Object.keys(t).forEach((s) => {
    n.push(s), r.push(String(t[s]));
  }), [n, r.join(e)];
}
function Ar(t) {
  return Object.keys(t).reduce((e, n) => (n in dist_fe || (e[n] = t[n]), e), {});
}
function dist_le(t = {}, e = []) {
  const n = w(t.splitter, p, dist_ue), r = pt(t.format) ? t.format : {
    hash: "%H",
    date: t.strictDate === !1 ? "%ai" : "%aI",
    message: "%s",
    refs: "%D",
    body: t.multiLine ? "%B" : "%b",
    author_name: t.mailMap !== !1 ? "%aN" : "%an",
    author_email: t.mailMap !== !1 ? "%aE" : "%ae"
  }, [s, o] = Cr(r, n), i = [], a = [
    `--pretty=format:${dist_ie}${o}${dist_ae}`,
    ...e
  ], c = t.n || t["max-count"] || t.maxCount;
  if (c && a.push(`--max-count=${c}`), t.from || t.to) {
    const h = t.symmetric !== !1 ? "..." : "..";
    i.push(`${t.from || ""}${h}${t.to || ""}`);
  }
  return p(t.file) && a.push("--follow", dist_c(t.file)), qt(Ar(t), a), {
    fields: s,
    splitter: n,
    commands: [...a, ...i]
  };
}
function xr(t, e, n) {
  const r = dist_ce(t, e, yt(n));
  return {
    commands: ["log", ...n],
    format: "utf-8",
    parser: r
  };
}
function $r() {
  return {
    log(...n) {
      const r = dist_u(arguments), s = dist_le(
        dt(arguments),
        dist_j(w(arguments[0], dist_Q, []))
      ), o = e(...n) || wt(s.commands) || t(s);
      return this._runTask(o, r);
    }
  };
  function t(n) {
    return xr(n.splitter, n.fields, n.commands);
  }
  function e(n, r) {
    return p(n) && p(r) && dist_b(
      "git.log(string, string) should be replaced with git.log({ from: string, to: string })"
    );
  }
}
class nt {
  constructor(e, n = null, r) {
    this.reason = e, this.file = n, this.meta = r;
  }
  toString() {
    return `${this.file}:${this.reason}`;
  }
}
class Nr {
  constructor() {
    this.conflicts = [], this.merges = [], this.result = "success";
  }
  get failed() {
    return this.conflicts.length > 0;
  }
  get reason() {
    return this.result;
  }
  toString() {
    return this.conflicts.length ? `CONFLICTS: ${this.conflicts.join(", ")}` : "OK";
  }
}
class dist_he {
  constructor() {
    this.remoteMessages = {
      all: []
    }, this.created = [], this.deleted = [], this.files = [], this.deletions = {}, this.insertions = {}, this.summary = {
      changes: 0,
      deletions: 0,
      insertions: 0
    };
  }
}
class Pr {
  constructor() {
    this.remote = "", this.hash = {
      local: "",
      remote: ""
    }, this.branch = {
      local: "",
      remote: ""
    }, this.message = "";
  }
  toString() {
    return this.message;
  }
}
function rt(t) {
  return t.objects = t.objects || {
    compressing: 0,
    counting: 0,
    enumerating: 0,
    packReused: 0,
    reused: { count: 0, delta: 0 },
    total: { count: 0, delta: 0 }
  };
}
function $t(t) {
  const e = /^\s*(\d+)/.exec(t), n = /delta (\d+)/i.exec(t);
  return {
    count: y(e && e[1] || "0"),
    delta: y(n && n[1] || "0")
  };
}
const Mr = [
  new dist_N(
    /^remote:\s*(enumerating|counting|compressing) objects: (\d+),/i,
    (t, [e, n]) => {
      const r = e.toLowerCase(), s = rt(t.remoteMessages);
      Object.assign(s, { [r]: y(n) });
    }
  ),
  new dist_N(
    /^remote:\s*(enumerating|counting|compressing) objects: \d+% \(\d+\/(\d+)\),/i,
    (t, [e, n]) => {
      const r = e.toLowerCase(), s = rt(t.remoteMessages);
      Object.assign(s, { [r]: y(n) });
    }
  ),
  new dist_N(
    /total ([^,]+), reused ([^,]+), pack-reused (\d+)/i,
    (t, [e, n, r]) => {
      const s = rt(t.remoteMessages);
      s.total = $t(e), s.reused = $t(n), s.packReused = y(r);
    }
  )
], Dr = [
  new dist_N(/^remote:\s*(.+)$/, (t, [e]) => (t.remoteMessages.all.push(e.trim()), !1)),
  ...Mr,
  new dist_N(
    [/create a (?:pull|merge) request/i, /\s(https?:\/\/\S+)$/],
    (t, [e]) => {
      t.remoteMessages.pullRequestUrl = e;
    }
  ),
  new dist_N(
    [/found (\d+) vulnerabilities.+\(([^)]+)\)/i, /\s(https?:\/\/\S+)$/],
    (t, [e, n, r]) => {
      t.remoteMessages.vulnerabilities = {
        count: y(e),
        summary: n,
        url: r
      };
    }
  )
];
function dist_me(t, e) {
  return dist_S({ remoteMessages: new Lr() }, Dr, e);
}
class Lr {
  constructor() {
    this.all = [];
  }
}
const jr = /^\s*(.+?)\s+\|\s+\d+\s*(\+*)(-*)/, Br = /(\d+)\D+((\d+)\D+\(\+\))?(\D+(\d+)\D+\(-\))?/, Ir = /^(create|delete) mode \d+ (.+)/, Ur = [
  new l(jr, (t, [e, n, r]) => {
    t.files.push(e), n && (t.insertions[e] = n.length), r && (t.deletions[e] = r.length);
  }),
  new l(Br, (t, [e, , n, , r]) => n !== void 0 || r !== void 0 ? (t.summary.changes = +e || 0, t.summary.insertions = +n || 0, t.summary.deletions = +r || 0, !0) : !1),
  new l(Ir, (t, [e, n]) => {
    dist_O(t.files, n), dist_O(e === "create" ? t.created : t.deleted, n);
  })
], Fr = [
  new l(/^from\s(.+)$/i, (t, [e]) => {
    t.remote = e;
  }),
  new l(/^fatal:\s(.+)$/, (t, [e]) => {
    t.message = e;
  }),
  new l(
    /([a-z0-9]+)\.\.([a-z0-9]+)\s+(\S+)\s+->\s+(\S+)$/,
    (t, [e, n, r, s]) => {
      t.branch.local = r, t.hash.local = e, t.branch.remote = s, t.hash.remote = n;
    }
  )
], Gr = (t, e) => dist_S(new dist_he(), Ur, [t, e]), dist_pe = (t, e) => Object.assign(
  new dist_he(),
  Gr(t, e),
  dist_me(t, e)
);
function zr(t, e) {
  const n = dist_S(new Pr(), Fr, [t, e]);
  return n.message && n;
}
const qr = [
  new l(/^Auto-merging\s+(.+)$/, (t, [e]) => {
    t.merges.push(e);
  }),
  new l(/^CONFLICT\s+\((.+)\): Merge conflict in (.+)$/, (t, [e, n]) => {
    t.conflicts.push(new nt(e, n));
  }),
  new l(
    /^CONFLICT\s+\((.+\/delete)\): (.+) deleted in (.+) and/,
    (t, [e, n, r]) => {
      t.conflicts.push(new nt(e, n, { deleteRef: r }));
    }
  ),
  new l(/^CONFLICT\s+\((.+)\):/, (t, [e]) => {
    t.conflicts.push(new nt(e, null));
  }),
  new l(/^Automatic merge failed;\s+(.+)$/, (t, [e]) => {
    t.result = e;
  })
], dist_de = (t, e) => Object.assign(Wr(t), dist_pe(t, e)), Wr = (t) => dist_S(new Nr(), qr, t);
function Nt(t) {
  return t.length ? {
    commands: ["merge", ...t],
    format: "utf-8",
    parser(e, n) {
      const r = dist_de(e, n);
      if (r.failed)
        throw new dist_F(r);
      return r;
    }
  } : dist_b("Git.merge requires at least one option");
}
function Kr(t, e, n) {
  const r = n.includes("deleted"), s = n.includes("tag") || /^refs\/tags/.test(t), o = !n.includes("new");
  return {
    deleted: r,
    tag: s,
    branch: !s,
    new: !o,
    alreadyUpdated: o,
    local: t,
    remote: e
  };
}
const Hr = [
  new l(/^Pushing to (.+)$/, (t, [e]) => {
    t.repo = e;
  }),
  new l(/^updating local tracking ref '(.+)'/, (t, [e]) => {
    t.ref = {
      ...t.ref || {},
      local: e
    };
  }),
  new l(/^[=*-]\s+([^:]+):(\S+)\s+\[(.+)]$/, (t, [e, n, r]) => {
    t.pushed.push(Kr(e, n, r));
  }),
  new l(
    /^Branch '([^']+)' set up to track remote branch '([^']+)' from '([^']+)'/,
    (t, [e, n, r]) => {
      t.branch = {
        ...t.branch || {},
        local: e,
        remote: n,
        remoteName: r
      };
    }
  ),
  new l(
    /^([^:]+):(\S+)\s+([a-z0-9]+)\.\.([a-z0-9]+)$/,
    (t, [e, n, r, s]) => {
      t.update = {
        head: {
          local: e,
          remote: n
        },
        hash: {
          from: r,
          to: s
        }
      };
    }
  )
], Vr = (t, e) => {
  const n = Yr(t, e), r = dist_me(t, e);
  return {
    ...n,
    ...r
  };
}, Yr = (t, e) => dist_S({ pushed: [] }, Hr, [t, e]);
function Qr(t = {}, e) {
  return dist_O(e, "--tags"), dist_ge(t, e);
}
function dist_ge(t = {}, e) {
  const n = ["push", ...e];
  return t.branch && n.splice(1, 0, t.branch), t.remote && n.splice(1, 0, t.remote), ht(n, "-v"), dist_O(n, "--verbose"), dist_O(n, "--porcelain"), {
    commands: n,
    format: "utf-8",
    parser: Vr
  };
}
function Xr() {
  return {
    showBuffer() {
      const t = ["show", ...dist_m(arguments, 1)];
      return t.includes("--binary") || t.splice(1, 0, "--binary"), this._runTask(
        Ht(t),
        dist_u(arguments)
      );
    },
    show() {
      const t = ["show", ...dist_m(arguments, 1)];
      return this._runTask(
        g(t),
        dist_u(arguments)
      );
    }
  };
}
const Jr = /^(.+)\0(.+)$/;
class Zr {
  constructor(e, n, r) {
    if (this.path = e, this.index = n, this.working_dir = r, n === "R" || r === "R") {
      const s = Jr.exec(e) || [null, e, e];
      this.from = s[2] || "", this.path = s[1] || "";
    }
  }
}
class ts {
  constructor() {
    this.not_added = [], this.conflicted = [], this.created = [], this.deleted = [], this.ignored = void 0, this.modified = [], this.renamed = [], this.files = [], this.staged = [], this.ahead = 0, this.behind = 0, this.current = null, this.tracking = null, this.detached = !1, this.isClean = () => !this.files.length;
  }
}
function Pt(t) {
  const [e, n] = t.split(dist_G);
  return {
    from: n || e,
    to: e
  };
}
function dist_E(t, e, n) {
  return [`${t}${e}`, n];
}
function st(t, ...e) {
  return e.map((n) => dist_E(t, n, (r, s) => r.conflicted.push(s)));
}
const es = new Map([
  dist_E(
    " ",
    "A",
    (t, e) => t.created.push(e)
  ),
  dist_E(
    " ",
    "D",
    (t, e) => t.deleted.push(e)
  ),
  dist_E(
    " ",
    "M",
    (t, e) => t.modified.push(e)
  ),
  dist_E("A", " ", (t, e) => {
    t.created.push(e), t.staged.push(e);
  }),
  dist_E("A", "M", (t, e) => {
    t.created.push(e), t.staged.push(e), t.modified.push(e);
  }),
  dist_E("D", " ", (t, e) => {
    t.deleted.push(e), t.staged.push(e);
  }),
  dist_E("M", " ", (t, e) => {
    t.modified.push(e), t.staged.push(e);
  }),
  dist_E("M", "M", (t, e) => {
    t.modified.push(e), t.staged.push(e);
  }),
  dist_E("R", " ", (t, e) => {
    t.renamed.push(Pt(e));
  }),
  dist_E("R", "M", (t, e) => {
    const n = Pt(e);
    t.renamed.push(n), t.modified.push(n.to);
  }),
  dist_E("!", "!", (t, e) => {
    (t.ignored = t.ignored || []).push(e);
  }),
  dist_E(
    "?",
    "?",
    (t, e) => t.not_added.push(e)
  ),
  ...st(
    "A",
    "A",
    "U"
    /* UNMERGED *~u002f
  ),
  ...st(
    "D",
    "D",
    "U"
    /* UNMERGED *~u002f
  ),
  ...st(
    "U",
    "A",
    "D",
    "U"
    /* UNMERGED *~u002f
  ),
  [
    "##",
    (t, e) => {
      const n = /ahead (\d+)/, r = /behind (\d+)/, s = /^(.+?(?=(?:\.{3}|\s|$)))/, o = /\.{3}(\S*)/, i = /\son\s(\S+?)(?=\.{3}|$)/;
      let a = n.exec(e);
      t.ahead = a && +a[1] || 0, a = r.exec(e), t.behind = a && +a[1] || 0, a = s.exec(e), t.current = w(a?.[1], p, null), a = o.exec(e), t.tracking = w(a?.[1], p, null), a = i.exec(e), a && (t.current = w(a?.[1], p, t.current)), t.detached = /\(no branch\)/.test(e);
    }
  ]
]), ns = function(t) {
  const e = t.split(dist_G), n = new ts();
  for (let r = 0, s = e.length; r < s; ) {
    let o = e[r++].trim();
    o && (o.charAt(0) === "R" && (o += dist_G + (e[r++] || "")), rs(n, o));
  }
  return n;
};
function rs(t, e) {
  const n = e.trim();
  switch (" ") {
    case n.charAt(2):
      return r(n.charAt(0), n.charAt(1), n.slice(3));
    case n.charAt(1):
      return r(" ", n.charAt(0), n.slice(2));
    default:
      return;
  }
  function r(s, o, i) {
    const a = `${s}${o}`, c = es.get(a);
    c && c(t, i), a !== "##" && a !== "!!" && t.files.push(new Zr(i, s, o));
  }
}
const ss = ["--null", "-z"];
function os(t) {
  return {
    format: "utf-8",
    commands: [
      "status",
      "--porcelain",
      "-b",
      "-u",
      "--null",
      ...t.filter((n) => !ss.includes(n))
    ],
    parser(n) {
      return ns(n);
    }
  };
}
const dist_ye = "installed=false";
function H(t = 0, e = 0, n = 0, r = "", s = !0) {
  return Object.defineProperty(
    {
      major: t,
      minor: e,
      patch: n,
      agent: r,
      installed: s
    },
    "toString",
    {
      value() {
        return `${this.major}.${this.minor}.${this.patch}`;
      },
      configurable: !1,
      enumerable: !1
    }
  );
}
function is() {
  return H(0, 0, 0, "", !1);
}
function as() {
  return {
    version() {
      return this._runTask({
        commands: ["--version"],
        format: "utf-8",
        parser: cs,
        onError(t, e, n, r) {
          if (t.exitCode === dist_X.NOT_FOUND)
            return n(Buffer.from(dist_ye));
          r(e);
        }
      });
    }
  };
}
const us = [
  new l(
    /version (\d+)\.(\d+)\.(\d+)(?:\s*\((.+)\))?/,
    (t, [e, n, r, s = ""]) => {
      Object.assign(
        t,
        H(y(e), y(n), y(r), s)
      );
    }
  ),
  new l(
    /version (\d+)\.(\d+)\.(\D+)(.+)?$/,
    (t, [e, n, r, s = ""]) => {
      Object.assign(t, H(y(e), y(n), r, s));
    }
  )
];
function cs(t) {
  return t === dist_ye ? is() : dist_S(H(0, 0, 0, t), us, t);
}
class dist_we {
  constructor(e) {
    this._executor = e, this._trimmed = !1;
  }
  _runTask(e, n) {
    const r = this._executor.chain(), s = r.push(e);
    return n && Xn(e, s, n), Object.create(this, {
      then: { value: s.then.bind(s) },
      catch: { value: s.catch.bind(s) },
      _executor: { value: r }
    });
  }
  add(e) {
    return this._runTask(
      g(["add", ..._(e)]),
      dist_u(arguments)
    );
  }
  cmd(e, ...n) {
    return this._runTask(er(e, n, this._trimmed));
  }
  cwd(e) {
    const n = dist_u(arguments);
    return typeof e == "string" ? this._runTask(Ct(e, this._executor), n) : typeof e?.path == "string" ? this._runTask(
      Ct(
        e.path,
        e.root && this._executor || void 0
      ),
      n
    ) : this._runTask(
      dist_b("Git.cwd: workingDirectory must be supplied as a string"),
      n
    );
  }
  hashObject(e, n) {
    return this._runTask(
      lr(e, n === !0),
      dist_u(arguments)
    );
  }
  init(e) {
    return this._runTask(
      gr(e === !0, this._executor.cwd, dist_m(arguments)),
      dist_u(arguments)
    );
  }
  merge() {
    return this._runTask(
      Nt(dist_m(arguments)),
      dist_u(arguments)
    );
  }
  mergeFromTo(e, n) {
    return p(e) && p(n) ? this._runTask(
      Nt([e, n, ...dist_m(arguments)]),
      dist_u(arguments, !1)
    ) : this._runTask(
      dist_b(
        "Git.mergeFromTo requires that the 'remote' and 'branch' arguments are supplied as strings"
      )
    );
  }
  outputHandler(e) {
    return this._executor.outputHandler = e, this;
  }
  push() {
    const e = dist_ge(
      {
        remote: w(arguments[0], p),
        branch: w(arguments[1], p)
      },
      dist_m(arguments)
    );
    return this._runTask(e, dist_u(arguments));
  }
  stash() {
    return this._runTask(
      g(["stash", ...dist_m(arguments)]),
      dist_u(arguments)
    );
  }
  status() {
    return this._runTask(
      os(dist_m(arguments)),
      dist_u(arguments)
    );
  }
}
Object.assign(
  dist_we.prototype,
  Jn(),
  tr(),
  or(),
  Mn(),
  ur(),
  cr(),
  fr(),
  Gn(),
  wr(),
  $r(),
  Xr(),
  as()
);
const fs = /* @__PURE__ *~u002f (() => {
  let t = 0;
  return () => {
    t++;
    const { promise: e, done: n } = (0,promise_deferred_dist/* createDeferred *~u002f.ud)();
    return {
      promise: e,
      done: n,
      id: t
    };
  };
})();
class ls {
  constructor(e = 2) {
    this.concurrency = e, this.logger = dist_$("", "scheduler"), this.pending = [], this.running = [], this.logger("Constructed, concurrency=%s", e);
  }
  schedule() {
    if (!this.pending.length || this.running.length >= this.concurrency) {
      this.logger(
        "Schedule attempt ignored, pending=%s running=%s concurrency=%s",
        this.pending.length,
        this.running.length,
        this.concurrency
      );
      return;
    }
    const e = dist_O(this.running, this.pending.shift());
    this.logger("Attempting id=%s", e.id), e.done(() => {
      this.logger("Completing id=", e.id), ht(this.running, e), this.schedule();
    });
  }
  next() {
    const { promise: e, id: n } = dist_O(this.pending, fs());
    return this.logger("Scheduling id=%s", n), this.schedule(), e;
  }
}
function hs(t, e) {
  return g(["apply", ...e, ...t]);
}
var dist_be = /* @__PURE__ *~u002f ((t) => (t.CURRENT = "*", t.LINKED = "+", t))(dist_be || {});
class ms {
  constructor() {
    this.all = [], this.branches = {}, this.current = "", this.detached = !1;
  }
  push(e, n, r, s, o) {
    e === "*" && (this.detached = n, this.current = r), this.all.push(r), this.branches[r] = {
      current: e === "*",
      linkedWorkTree: e === "+",
      name: r,
      commit: s,
      label: o
    };
  }
}
const ps = [
  new l(
    /^([*+]\s)?\((?:HEAD )?detached (?:from|at) (\S+)\)\s+([a-z0-9]+)\s(.*)$/,
    (t, [e, n, r, s]) => {
      t.push(Mt(e), !0, n, r, s);
    }
  ),
  new l(
    /^([*+]\s)?(\S+)\s+([a-z0-9]+)\s?(.*)$/s,
    (t, [e, n, r, s]) => {
      t.push(Mt(e), !1, n, r, s);
    }
  )
], ds = new l(/^(\S+)$/s, (t, [e]) => {
  t.push(dist_be.CURRENT, !1, e, "", "");
});
function Mt(t) {
  return t ? t.charAt(0) : "";
}
function dist_Te(t, e = !1) {
  return dist_S(
    new ms(),
    e ? [ds] : ps,
    t
  );
}
class gs {
  constructor() {
    this.all = [], this.branches = {}, this.errors = [];
  }
  get success() {
    return !this.errors.length;
  }
}
function ys(t, e) {
  return {
    branch: t,
    hash: e,
    success: !0
  };
}
function ws(t) {
  return {
    branch: t,
    hash: null,
    success: !1
  };
}
const bs = /(\S+)\s+\(\S+\s([^)]+)\)/, dist_ke = /^error[^']+'([^']+)'/m, Ts = [
  new l(bs, (t, [e, n]) => {
    const r = ys(e, n);
    t.all.push(r), t.branches[e] = r;
  }),
  new l(dist_ke, (t, [e]) => {
    const n = ws(e);
    t.errors.push(n), t.all.push(n), t.branches[e] = n;
  })
], bt = (t, e) => dist_S(new gs(), Ts, [t, e]);
function dist_e(t, e) {
  return e === dist_X.ERROR && dist_ke.test(t);
}
function ks(t) {
  const e = ["-d", "-D", "--delete"];
  return t.some((n) => e.includes(n));
}
function _s(t) {
  const e = ks(t), n = t.includes("--show-current"), r = ["branch", ...t];
  return r.length === 1 && r.push("-a"), r.includes("-v") || r.splice(1, 0, "-v"), {
    format: "utf-8",
    commands: r,
    parser(s, o) {
      return e ? bt(s, o).all[0] : dist_Te(s, n);
    }
  };
}
function vs() {
  return {
    format: "utf-8",
    commands: ["branch", "-v"],
    parser(t) {
      return dist_Te(t);
    }
  };
}
function Es(t, e = !1) {
  return {
    format: "utf-8",
    commands: ["branch", "-v", e ? "-D" : "-d", ...t],
    parser(n, r) {
      return bt(n, r);
    },
    onError({ exitCode: n, stdOut: r }, s, o, i) {
      if (!dist_e(String(s), n))
        return i(s);
      o(r);
    }
  };
}
function Ss(t, e = !1) {
  const n = {
    format: "utf-8",
    commands: ["branch", "-v", e ? "-D" : "-d", t],
    parser(r, s) {
      return bt(r, s).branches[t];
    },
    onError({ exitCode: r, stdErr: s, stdOut: o }, i, a, c) {
      if (!dist_e(String(i), r))
        return c(i);
      throw new dist_F(
        n.parser(dist_q(o), dist_q(s)),
        String(i)
      );
    }
  };
  return n;
}
function Rs(t) {
  return {
    commands: ["check-ignore", ...t],
    format: "utf-8",
    parser: Os
  };
}
function Os(t) {
  return t.split(/\n/g).map(Cs).filter(Boolean);
}
function Cs(t) {
  const e = t.trim().replace(/^["']|["']$/g, "");
  return e && (0,external_node_path_.normalize)(e);
}
const As = [
  new l(/From (.+)$/, (t, [e]) => {
    t.remote = e;
  }),
  new l(/\* \[new branch]\s+(\S+)\s*-> (.+)$/, (t, [e, n]) => {
    t.branches.push({
      name: e,
      tracking: n
    });
  }),
  new l(/\* \[new tag]\s+(\S+)\s*-> (.+)$/, (t, [e, n]) => {
    t.tags.push({
      name: e,
      tracking: n
    });
  }),
  new l(/- \[deleted]\s+\S+\s*-> (.+)$/, (t, [e]) => {
    t.deleted.push({
      tracking: e
    });
  }),
  new l(
    /\s*([^.]+)\.\.(\S+)\s+(\S+)\s*-> (.+)$/,
    (t, [e, n, r, s]) => {
      t.updated.push({
        name: r,
        tracking: s,
        to: n,
        from: e
      });
    }
  )
];
function xs(t, e) {
  return dist_S({
    raw: t,
    remote: null,
    branches: [],
    tags: [],
    updated: [],
    deleted: []
  }, As, [t, e]);
}
function $s(t) {
  return /^--upload-pack(=|$)/.test(t);
}
function Ns(t, e, n) {
  const r = ["fetch", ...n];
  return t && e && r.push(t, e), r.find($s) ? dist_b("git.fetch: potential exploit argument blocked.") : {
    commands: r,
    format: "utf-8",
    parser: xs
  };
}
const Ps = [
  new l(/^Renaming (.+) to (.+)$/, (t, [e, n]) => {
    t.moves.push({ from: e, to: n });
  })
];
function Ms(t) {
  return dist_S({ moves: [] }, Ps, t);
}
function Ds(t, e) {
  return {
    commands: ["mv", "-v", ..._(t), e],
    format: "utf-8",
    parser: Ms
  };
}
function Ls(t, e, n) {
  const r = ["pull", ...n];
  return t && e && r.splice(1, 0, t, e), {
    commands: r,
    format: "utf-8",
    parser(s, o) {
      return dist_pe(s, o);
    },
    onError(s, o, i, a) {
      const c = dist_q(s.stdOut), h = dist_q(s.stdErr), d = zr(c, h);
      if (d)
        return a(new dist_F(d));
      const T = dist_de(c, h);
      if (T.failed)
        return a(new dist_F(T));
      a(o);
    }
  };
}
function js(t) {
  const e = {};
  return dist_ve(t, ([n]) => e[n] = { name: n }), Object.values(e);
}
function Bs(t) {
  const e = {};
  return dist_ve(t, ([n, r, s]) => {
    Object.hasOwn(e, n) || (e[n] = {
      name: n,
      refs: { fetch: "", push: "" }
    }), s && r && (e[n].refs[s.replace(/[^a-z]/g, "")] = r);
  }), Object.values(e);
}
function dist_ve(t, e) {
  lt(t, (n) => e(n.split(/\s+/)));
}
function Is(t, e, n) {
  return g(["remote", "add", ...n, t, e]);
}
function Us(t) {
  const e = ["remote"];
  return t && e.push("-v"), {
    commands: e,
    format: "utf-8",
    parser: t ? Bs : js
  };
}
function Fs(t) {
  const e = [...t];
  return e[0] !== "ls-remote" && e.unshift("ls-remote"), g(e);
}
function Gs(t) {
  const e = [...t];
  return e[0] !== "remote" && e.unshift("remote"), g(e);
}
function zs(t) {
  return g(["remote", "remove", t]);
}
function qs(t = {}, e) {
  const n = dist_le(t), r = ["stash", "list", ...n.commands, ...e], s = dist_ce(
    n.splitter,
    n.fields,
    yt(r)
  );
  return wt(r) || {
    commands: r,
    format: "utf-8",
    parser: s
  };
}
function Ws(t, e) {
  return dist_J(["add", t, e]);
}
function Ks(t) {
  return dist_J(["init", ...t]);
}
function dist_J(t) {
  const e = [...t];
  return e[0] !== "submodule" && e.unshift("submodule"), g(e);
}
function Hs(t) {
  return dist_J(["update", ...t]);
}
class Vs {
  constructor(e, n) {
    this.all = e, this.latest = n;
  }
}
const Ys = function(t, e = !1) {
  const n = t.split(`
`).map(Xs).filter(Boolean);
  e || n.sort(function(s, o) {
    const i = s.split("."), a = o.split(".");
    if (i.length === 1 || a.length === 1)
      return Qs(dist_I(i[0]), dist_I(a[0]));
    for (let c = 0, h = Math.max(i.length, a.length); c < h; c++) {
      const d = dist_Ee(dist_I(i[c]), dist_I(a[c]));
      if (d)
        return d;
    }
    return 0;
  });
  const r = e ? n[0] : [...n].reverse().find((s) => s.indexOf(".") >= 0);
  return new Vs(n, r);
};
function Qs(t, e) {
  const n = Number.isNaN(t), r = Number.isNaN(e);
  return n !== r ? n ? 1 : -1 : n ? dist_Ee(t, e) : 0;
}
function dist_Ee(t, e) {
  return t === e ? 0 : t > e ? 1 : -1;
}
function Xs(t) {
  return t.trim();
}
function dist_I(t) {
  return typeof t == "string" && parseInt(t.replace(/^\D+/g, ""), 10) || 0;
}
function Js(t = []) {
  const e = t.some((n) => /^--sort=/.test(n));
  return {
    format: "utf-8",
    commands: ["tag", "-l", ...t],
    parser(n) {
      return Ys(n, e);
    }
  };
}
function Zs(t) {
  return {
    format: "utf-8",
    commands: ["tag", t],
    parser() {
      return { name: t };
    }
  };
}
function to(t, e) {
  return {
    format: "utf-8",
    commands: ["tag", "-a", "-m", e, t],
    parser() {
      return { name: t };
    }
  };
}
function dist_f(t, e) {
  this._plugins = e, this._executor = new Qn(
    t.baseDir,
    new ls(t.maxConcurrentProcesses),
    e
  ), this._trimmed = t.trimmed;
}
(dist_f.prototype = Object.create(dist_we.prototype)).constructor = dist_f;
dist_f.prototype.customBinary = function(t) {
  return this._plugins.reconfigure("binary", t), this;
};
dist_f.prototype.env = function(t, e) {
  return arguments.length === 1 && typeof t == "object" ? this._executor.env = t : (this._executor.env = this._executor.env || {})[t] = e, this;
};
dist_f.prototype.stashList = function(t) {
  return this._runTask(
    qs(
      dt(arguments) || {},
      dist_Q(t) && t || []
    ),
    dist_u(arguments)
  );
};
dist_f.prototype.mv = function(t, e) {
  return this._runTask(Ds(t, e), dist_u(arguments));
};
dist_f.prototype.checkoutLatestTag = function(t) {
  var e = this;
  return this.pull(function() {
    e.tags(function(n, r) {
      e.checkout(r.latest, t);
    });
  });
};
dist_f.prototype.pull = function(t, e, n, r) {
  return this._runTask(
    Ls(
      w(t, p),
      w(e, p),
      dist_m(arguments)
    ),
    dist_u(arguments)
  );
};
dist_f.prototype.fetch = function(t, e) {
  return this._runTask(
    Ns(
      w(t, p),
      w(e, p),
      dist_m(arguments)
    ),
    dist_u(arguments)
  );
};
dist_f.prototype.tags = function(t, e) {
  return this._runTask(
    Js(dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.rebase = function() {
  return this._runTask(
    g(["rebase", ...dist_m(arguments)]),
    dist_u(arguments)
  );
};
dist_f.prototype.reset = function(t) {
  return this._runTask(
    qn(Wn(t), dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.revert = function(t) {
  const e = dist_u(arguments);
  return typeof t != "string" ? this._runTask(dist_b("Commit must be a string"), e) : this._runTask(
    g(["revert", ...dist_m(arguments, 0, !0), t]),
    e
  );
};
dist_f.prototype.addTag = function(t) {
  const e = typeof t == "string" ? Zs(t) : dist_b("Git.addTag requires a tag name");
  return this._runTask(e, dist_u(arguments));
};
dist_f.prototype.addAnnotatedTag = function(t, e) {
  return this._runTask(
    to(t, e),
    dist_u(arguments)
  );
};
dist_f.prototype.deleteLocalBranch = function(t, e, n) {
  return this._runTask(
    Ss(t, typeof e == "boolean" ? e : !1),
    dist_u(arguments)
  );
};
dist_f.prototype.deleteLocalBranches = function(t, e, n) {
  return this._runTask(
    Es(t, typeof e == "boolean" ? e : !1),
    dist_u(arguments)
  );
};
dist_f.prototype.branch = function(t, e) {
  return this._runTask(
    _s(dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.branchLocal = function(t) {
  return this._runTask(vs(), dist_u(arguments));
};
dist_f.prototype.raw = function(t) {
  const e = !Array.isArray(t), n = [].slice.call(e ? arguments : t, 0);
  for (let s = 0; s < n.length && e; s++)
    if (!ut(n[s])) {
      n.splice(s, n.length - s);
      break;
    }
  n.push(...dist_m(arguments, 0, !0));
  var r = dist_u(arguments);
  return n.length ? this._runTask(g(n, this._trimmed), r) : this._runTask(
    dist_b("Raw: must supply one or more command to execute"),
    r
  );
};
dist_f.prototype.submoduleAdd = function(t, e, n) {
  return this._runTask(Ws(t, e), dist_u(arguments));
};
dist_f.prototype.submoduleUpdate = function(t, e) {
  return this._runTask(
    Hs(dist_m(arguments, !0)),
    dist_u(arguments)
  );
};
dist_f.prototype.submoduleInit = function(t, e) {
  return this._runTask(
    Ks(dist_m(arguments, !0)),
    dist_u(arguments)
  );
};
dist_f.prototype.subModule = function(t, e) {
  return this._runTask(
    dist_J(dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.listRemote = function() {
  return this._runTask(
    Fs(dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.addRemote = function(t, e, n) {
  return this._runTask(
    Is(t, e, dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.removeRemote = function(t, e) {
  return this._runTask(zs(t), dist_u(arguments));
};
dist_f.prototype.getRemotes = function(t, e) {
  return this._runTask(Us(t === !0), dist_u(arguments));
};
dist_f.prototype.remote = function(t, e) {
  return this._runTask(
    Gs(dist_m(arguments)),
    dist_u(arguments)
  );
};
dist_f.prototype.tag = function(t, e) {
  const n = dist_m(arguments);
  return n[0] !== "tag" && n.unshift("tag"), this._runTask(g(n), dist_u(arguments));
};
dist_f.prototype.updateServerInfo = function(t) {
  return this._runTask(
    g(["update-server-info"]),
    dist_u(arguments)
  );
};
dist_f.prototype.pushTags = function(t, e) {
  const n = Qr(
    { remote: w(t, p) },
    dist_m(arguments)
  );
  return this._runTask(n, dist_u(arguments));
};
dist_f.prototype.rm = function(t) {
  return this._runTask(
    g(["rm", "-f", ..._(t)]),
    dist_u(arguments)
  );
};
dist_f.prototype.rmKeepLocal = function(t) {
  return this._runTask(
    g(["rm", "--cached", ..._(t)]),
    dist_u(arguments)
  );
};
dist_f.prototype.catFile = function(t, e) {
  return this._catFile("utf-8", arguments);
};
dist_f.prototype.binaryCatFile = function() {
  return this._catFile("buffer", arguments);
};
dist_f.prototype._catFile = function(t, e) {
  var n = dist_u(e), r = ["cat-file"], s = e[0];
  if (typeof s == "string")
    return this._runTask(
      dist_b("Git.catFile: options must be supplied as an array of strings"),
      n
    );
  Array.isArray(s) && r.push.apply(r, s);
  const o = t === "buffer" ? Ht(r) : g(r);
  return this._runTask(o, n);
};
dist_f.prototype.diff = function(t, e) {
  const n = p(t) ? dist_b(
    "git.diff: supplying options as a single string is no longer supported, switch to an array of strings"
  ) : g(["diff", ...dist_m(arguments)]);
  return this._runTask(n, dist_u(arguments));
};
dist_f.prototype.diffSummary = function() {
  return this._runTask(
    Or(dist_m(arguments, 1)),
    dist_u(arguments)
  );
};
dist_f.prototype.applyPatch = function(t) {
  const e = dist_W(t) ? hs(_(t), dist_m([].slice.call(arguments, 1))) : dist_b(
    "git.applyPatch requires one or more string patches as the first argument"
  );
  return this._runTask(e, dist_u(arguments));
};
dist_f.prototype.revparse = function() {
  const t = ["rev-parse", ...dist_m(arguments, !0)];
  return this._runTask(
    g(t, !0),
    dist_u(arguments)
  );
};
dist_f.prototype.clean = function(t, e, n) {
  const r = _n(t), s = r && t.join("") || w(t, p) || "", o = dist_m([].slice.call(arguments, r ? 1 : 0));
  return this._runTask(
    Tn(s, o),
    dist_u(arguments)
  );
};
dist_f.prototype.exec = function(t) {
  const e = {
    commands: [],
    format: "utf-8",
    parser() {
      typeof t == "function" && t();
    }
  };
  return this._runTask(e);
};
dist_f.prototype.checkIgnore = function(t, e) {
  return this._runTask(
    Rs(_(w(t, dist_W, []))),
    dist_u(arguments)
  );
};
dist_f.prototype.checkIsRepo = function(t, e) {
  return this._runTask(
    on(w(t, p)),
    dist_u(arguments)
  );
};
function eo(t) {
  return t ? [{
    type: "spawn.before",
    action(r, s) {
      t.aborted && s.kill(new x(void 0, "abort", "Abort already signaled"));
    }
  }, {
    type: "spawn.after",
    action(r, s) {
      function o() {
        s.kill(new x(void 0, "abort", "Abort signal received"));
      }
      t.addEventListener("abort", o), s.spawned.on("close", () => t.removeEventListener("abort", o));
    }
  }] : void 0;
}
const no = dist_$("", "plugin:allowEnvironment");
function ro(t, e = !1) {
  const n = new Set(t.map((r) => r.toLowerCase().trim()));
  return {
    type: "spawn.options",
    action(r, s) {
      const o = { ...r.env ?? process.env }, i = new Set(
        Object.keys(s.env).map((a) => a.toLowerCase().trim())
      );
      for (const a of Object.keys(o)) {
        const c = a.toLowerCase().trim();
        if (!(!Pe(c) || n.has(c))) {
          if (i.has(c))
            throw new x(
              void 0,
              "allowEnvironment",
              `Use of "${a}" is blocked by the environment guard - add it to the allowEnvironment option to permit it`
            );
          no("removing ambient guarded environment variable %s", a), delete o[a];
        }
      }
      return {
        ...r,
        env: {
          ...o,
          GIT_TEST_DISALLOW_ABBREVIATED_OPTIONS: String(!e)
        }
      };
    }
  };
}
const so = dist_$("", "plugin:unsafe"), dist_Se = /* @__PURE__ *~u002f new Set(["git_config_parameters"]), Dt = /* @__PURE__ *~u002f new Set();
function oo({
  unsafe: t = {},
  allowConfig: e = [],
  allowEnvironment: n = [],
  strict: r
}) {
  const s = Ee(Lt(e)), o = new Set(Lt(n, (h) => h.toLowerCase())), i = t.recommended === !0 || r;
  function a(h) {
    return h.level !== "recommended" || i;
  }
  function c(h) {
    return t[h.category] === !0 ? !0 : h.configKey !== void 0 ? s(h.configKey) : h.envKey !== void 0 ? !dist_Se.has(h.envKey) && o.has(h.envKey) : !1;
  }
  return {
    type: "spawn.args",
    action(h, { env: d }) {
      const T = Ie(...h), k = Ve(d ?? {}, process.env), R = /* @__PURE__ *~u002f new Set();
      for (const v of [...T.vulnerabilities, ...k.vulnerabilities]) {
        if (!c(v)) {
          if (!a(v))
            continue;
          throw new x(void 0, "unsafe", io(v));
        }
        v.configKey !== void 0 && R.add(v.configKey);
      }
      for (const { key: v } of [...T.config.write, ...k.config.write])
        if (!(R.has(v) || Be(v) || s(v))) {
          if (r)
            throw new x(
              void 0,
              "allowConfig",
              `Configuring "${v}" is not permitted without adding it to the allowConfig option`
            );
          ao(v);
        }
      return h;
    }
  };
}
function Lt(t, e = (n) => n) {
  return _(t ?? []).flatMap((n) => e(String(n ?? "").trim()) || []);
}
function io({ message: t, configKey: e, envKey: n }) {
  return e !== void 0 ? `${t} or adding "${e}" to the allowConfig option` : n !== void 0 && !dist_Se.has(n) ? `${t} or adding "${n.toUpperCase()}" to the allowEnvironment option` : t;
}
function ao(t) {
  so("config key %s is not in the allowConfig list", t), !Dt.has(t) && (Dt.add(t), process.emitWarning(
    `simple-git: configuration key "${t}" is not in the list of known-safe keys. Add it to the allowConfig option to keep using it, it will be blocked by default in the next major version.`,
    { code: "SIMPLE_GIT_UNLISTED_CONFIG" }
  ));
}
function uo(t) {
  const e = dist_z(t, "-c");
  return {
    type: "spawn.args",
    action(n) {
      return [...e, ...n];
    }
  };
}
const jt = (0,promise_deferred_dist/* deferred *~u002f.yX)().promise;
function co({
  onClose: t = !0,
  onExit: e = 50
} = {}) {
  function n() {
    let s = -1;
    const o = {
      close: (0,promise_deferred_dist/* deferred *~u002f.yX)(),
      closeTimeout: (0,promise_deferred_dist/* deferred *~u002f.yX)(),
      exit: (0,promise_deferred_dist/* deferred *~u002f.yX)(),
      exitTimeout: (0,promise_deferred_dist/* deferred *~u002f.yX)()
    }, i = Promise.race([
      t === !1 ? jt : o.closeTimeout.promise,
      e === !1 ? jt : o.exitTimeout.promise
    ]);
    return r(t, o.close, o.closeTimeout), r(e, o.exit, o.exitTimeout), {
      close(a) {
        s = a, o.close.done();
      },
      exit(a) {
        s = a, o.exit.done();
      },
      get exitCode() {
        return s;
      },
      result: i
    };
  }
  function r(s, o, i) {
    s !== !1 && (s === !0 ? o.promise : o.promise.then(() => Tt(s))).then(i.done);
  }
  return {
    type: "spawn.after",
    async action(s, { spawned: o, close: i }) {
      const a = n();
      let c = !0, h = () => {
        c = !1;
      };
      o.stdout?.on("data", h), o.stderr?.on("data", h), o.on("error", h), o.on("close", (d) => a.close(d)), o.on("exit", (d) => a.exit(d));
      try {
        await a.result, c && await Tt(50), i(a.exitCode);
      } catch (d) {
        i(a.exitCode, d);
      }
    }
  };
}
const dist_Re = dist_$("", "plugin:binary"), fo = "Invalid value supplied for custom binary, requires a single string or an array containing either one or two strings", lo = "Invalid value supplied for custom binary, restricted characters must be removed or supply the unsafe.allowUnsafeCustomBinary option", ho = /^([a-z]:)?([a-z0-9/.\\_~-]+)$/i, mo = /^([a-z]:)?([a-z0-9._~-]+( [a-z0-9._~-]+)*)?([/\\][a-z0-9._~-]+( [a-z0-9._~-]+)*)+$/i;
function po(t, e) {
  return !t || !(ho.test(t) || e === 0 && mo.test(t));
}
function Bt(t, e) {
  if (t.length < 1 || t.length > 2)
    throw new x(void 0, "binary", fo);
  if (t.some(po))
    if (e)
      dist_Re("permitted unsafe binary %o", t);
    else
      throw new x(void 0, "binary", lo);
  const [r, s] = t;
  return {
    binary: r,
    prefix: s
  };
}
function go(t, e = ["git"], n = !1) {
  let r = Bt(_(e), n);
  t.on("binary", (s) => {
    r = Bt(_(s), n), dist_Re.info("reconfiguring %o", r);
  }), t.append("spawn.binary", () => r.binary), t.append("spawn.args", (s) => r.prefix ? [r.prefix, ...s] : s);
}
const dist_Oe = {
  DISALLOWED_ABBREVIATED: {
    text: "disallowed abbreviated or ambiguous option",
    solution: "Unambiguous abbreviated options blocked with unsafe.allowAbbreviatedOptions setting: {message}"
  },
  UNKNOWN: {
    text: "~ unknown ~",
    solution: void 0
  }
};
function yo(t) {
  if (!t)
    return "UNKNOWN";
  for (const [e, { text: n }] of Object.entries(dist_Oe))
    if (t.startsWith(`fatal: ${n}`))
      return e;
  return "UNKNOWN";
}
class wo extends dist_A {
  constructor(e = "") {
    const n = yo(e);
    super(void 0, dist_Oe[n].solution?.replace("{message}", e) ?? e), this.reason = n;
  }
}
function bo(t) {
  return !!(t.exitCode && t.stdErr.length);
}
function To(t) {
  return Buffer.concat([...t.stdOut, ...t.stdErr]);
}
function ko(t = !1, e = bo, n = To) {
  return (r, s) => !t && r || !e(s) ? r : n(s);
}
function _o(t, e) {
  return t === 128 && e.startsWith("fatal:") ? new wo(e) : new dist_A(void 0, e);
}
function It(t) {
  return {
    type: "task.error",
    action(e, n) {
      const r = t(e.error, {
        stdErr: n.stdErr,
        stdOut: n.stdOut,
        exitCode: n.exitCode
      });
      return Buffer.isBuffer(r) ? {
        error: _o(n.exitCode, r.toString("utf-8"))
      } : {
        error: r
      };
    }
  };
}
const ot = dist_$("", "plugin:input");
function vo(t) {
  return {
    type: "spawn.after",
    action(e, { commands: n, input: r, spawned: { stdin: s } }) {
      if (!s)
        return;
      const o = t?.([...n]) ?? r;
      if (!o)
        return ot("generated zero length content, not writing to stdin");
      ot("writing %s bytes to stdin", Qe(o)), s.on("error", (i) => {
        i.code !== "EPIPE" && ot("[ERROR] stdin error %o", i);
      }), s.end(o);
    }
  };
}
class Eo {
  constructor() {
    this.plugins = /* @__PURE__ *~u002f new Set(), this.events = new external_node_events_.EventEmitter();
  }
  on(e, n) {
    this.events.on(e, n);
  }
  reconfigure(e, n) {
    this.events.emit(e, n);
  }
  append(e, n) {
    const r = dist_O(this.plugins, { type: e, action: n });
    return () => this.plugins.delete(r);
  }
  add(e) {
    const n = [];
    return _(e).forEach(
      (r) => {
        r && this.plugins.add(dist_O(n, r));
      }
    ), () => {
      n.forEach((r) => {
        this.plugins.delete(r);
      });
    };
  }
  exec(e, n, r) {
    let s = n;
    const o = Object.freeze(Object.create(r));
    for (const i of this.plugins)
      i.type === e && (s = i.action(s, o));
    return s;
  }
}
function So(t) {
  const e = "--progress", n = ["checkout", "clone", "fetch", "pull", "push"];
  return [{
    type: "spawn.args",
    action(o, i) {
      return n.includes(i.method) ? Ye(o, e) : o;
    }
  }, {
    type: "spawn.after",
    action(o, i) {
      i.commands.includes(e) && i.spawned.stderr?.on("data", (a) => {
        const c = /^([\s\S]+?):\s*(\d+)% \((\d+)\/(\d+)\)/.exec(a.toString("utf8"));
        c && t({
          method: i.method,
          stage: Ro(c[1]),
          progress: y(c[2]),
          processed: y(c[3]),
          total: y(c[4])
        });
      });
    }
  }];
}
function Ro(t) {
  return String(t.toLowerCase().split(" ", 1)) || "unknown";
}
function Oo(t) {
  const e = Xe(t, ["uid", "gid"]);
  return {
    type: "spawn.options",
    action(n) {
      return { ...e, ...n };
    }
  };
}
function Co() {
  return {
    type: "spawn.args",
    action(t) {
      const e = [];
      let n;
      function r(s) {
        (n = n || []).push(...s);
      }
      for (let s = 0; s < t.length; s++) {
        const o = t[s];
        if (dist_r(o)) {
          r(dist_o(o));
          continue;
        }
        if (o === "--") {
          r(
            t.slice(s + 1).flatMap((i) => dist_r(i) && dist_o(i) || i)
          );
          break;
        }
        e.push(o);
      }
      if (n && Ao(t) && Ke(...t))
        throw new x(
          void 0,
          "unsafe",
          `pathspec values starting with "-" can't be used with "git ${e.find((s) => !s.startsWith("-"))}", it passes the arguments after "--" to "git fetch" where they would be read as options`
        );
      return n ? [...e, "--", ...n.map(String)] : e;
    }
  };
}
function Ao(t) {
  return t.some(
    (e) => dist_r(e) && dist_o(e).some((n) => n.startsWith("-"))
  );
}
function xo({
  block: t,
  stdErr: e = !0,
  stdOut: n = !0
}) {
  if (t > 0)
    return {
      type: "spawn.after",
      action(r, s) {
        let o;
        function i() {
          o && clearTimeout(o), o = setTimeout(c, t);
        }
        function a() {
          s.spawned.stdout?.off("data", i), s.spawned.stderr?.off("data", i), s.spawned.off("exit", a), s.spawned.off("close", a), o && clearTimeout(o);
        }
        function c() {
          a(), s.kill(new x(void 0, "timeout", "block timeout reached"));
        }
        n && s.spawned.stdout?.on("data", i), e && s.spawned.stderr?.on("data", i), s.spawned.on("exit", a), s.spawned.on("close", a), i();
      }
    };
}
const Io = (t, e) => {
  const n = new Eo(), r = nn(
    t && (typeof t == "string" ? { baseDir: t } : t) || {},
    e
  );
  if (!Ft(r.baseDir))
    throw new dist_ze(
      r,
      "Cannot use simple-git on a directory that does not exist"
    );
  return Array.isArray(r.config) && n.add(uo(r.config)), n.add(
    oo({
      unsafe: r.unsafe,
      allowConfig: r.allowConfig,
      allowEnvironment: r.allowEnvironment,
      strict: r.strict === !0
    })
  ), n.add(co(r.completion)), r.abort && n.add(eo(r.abort)), r.progress && n.add(So(r.progress)), r.timeout && n.add(xo(r.timeout)), r.spawnOptions && n.add(Oo(r.spawnOptions)), n.add(Co()), n.add(vo(r.input)), n.add(It(ko(!0))), r.errors && n.add(It(r.errors)), go(n, r.binary, r.unsafe?.allowUnsafeCustomBinary), n.add(
    ro(r.allowEnvironment ?? [], r.unsafe?.allowAbbreviatedOptions)
  ), new dist_f(r, n);
};

//# sourceMappingURL=index.mjs.map


/***~u002f })*/})

/******/ });
/************************************************************************/
/******/ // The module cache
/******/ var __webpack_module_cache__ = {};
/******/ 
/******/ // The require function
/******/ function __nccwpck_require__(moduleId) {
/******/ 	// Check if module is in cache
/******/ 	var cachedModule = __webpack_module_cache__[moduleId];
/******/ 	if (cachedModule !== undefined) {
/******/ 		return cachedModule.exports;
/******/ 	}
/******/ 	// Create a new module (and put it into the cache)
/******/ 	var module = __webpack_module_cache__[moduleId] = {
/******/ 		// no module.id needed
/******/ 		// no module.loaded needed
/******/ 		exports: {}
/******/ 	};
/******/ 
/******/ 	// Execute the module function
/******/ 	var threw = true;
/******/ 	try {
/******/ 		__webpack_modules__[moduleId].call(module.exports, module, module.exports, __nccwpck_require__);
/******/ 		threw = false;
/******/ 	} finally {
/******/ 		if(threw) delete __webpack_module_cache__[moduleId];
/******/ 	}
/******/ 
/******/ 	// Return the exports of the module
/******/ 	return module.exports;
/******/ }
/******/ 
/************************************************************************/
/******/ /* webpack/runtime/asset-relocator-loader */
/******/ if (typeof __nccwpck_require__ !== 'undefined') __nccwpck_require__.ab = decodeURIComponent(new URL('.', import.meta.url).pathname).slice(import.meta.url.match(/^file:\/\/\/\w:/) ? 1 : 0, -1) + "/";
/******/ 
/******/ /* webpack/runtime/compat get default export */
/******/ (() => {
/******/ 	// getDefaultExport function for compatibility with non-harmony modules
/******/ 	__nccwpck_require__.n = (module) => {
/******/ 		var getter = module && module.__esModule ?
/******/ 			() => (module['default']) :
/******/ 			() => (module);
/******/ 		__nccwpck_require__.d(getter, { a: getter });
/******/ 		return getter;
/******/ 	};
/******/ })();
/******/ 
/******/ /* webpack/runtime/create fake namespace object */
/******/ (() => {
/******/ 	var getProto = Object.getPrototypeOf ? (obj) => (Object.getPrototypeOf(obj)) : (obj) => (obj.__proto__);
/******/ 	var leafPrototypes;
/******/ 	// create a fake namespace object
/******/ 	// mode & 1: value is a module id, require it
/******/ 	// mode & 2: merge all properties of value into the ns
/******/ 	// mode & 4: return value when already ns object
/******/ 	// mode & 16: return value when it's Promise-like
/******/ 	// mode & 8|1: behave like require
/******/ 	__nccwpck_require__.t = function(value, mode) {
/******/ 		if(mode & 1) value = this(value);
/******/ 		if(mode & 8) return value;
/******/ 		if(typeof value === 'object' && value) {
/******/ 			if((mode & 4) && value.__esModule) return value;
/******/ 			if((mode & 16) && typeof value.then === 'function') return value;
/******/ 		}
/******/ 		var ns = Object.create(null);
/******/ 		__nccwpck_require__.r(ns);
/******/ 		var def = {};
/******/ 		leafPrototypes = leafPrototypes || [null, getProto({}), getProto([]), getProto(getProto)];
/******/ 		for(var current = mode & 2 && value; typeof current == 'object' && !~leafPrototypes.indexOf(current); current = getProto(current)) {
/******/ 			Object.getOwnPropertyNames(current).forEach((key) => (def[key] = () => (value[key])));
/******/ 		}
/******/ 		def['default'] = () => (value);
/******/ 		__nccwpck_require__.d(ns, def);
/******/ 		return ns;
/******/ 	};
/******/ })();
/******/ 
/******/ /* webpack/runtime/define property getters */
/******/ (() => {
/******/ 	// define getter functions for harmony exports
/******/ 	__nccwpck_require__.d = (exports, definition) => {
/******/ 		for(var key in definition) {
/******/ 			if(__nccwpck_require__.o(definition, key) && !__nccwpck_require__.o(exports, key)) {
/******/ 				Object.defineProperty(exports, key, { enumerable: true, get: definition[key] });
/******/ 			}
/******/ 		}
/******/ 	};
/******/ })();
/******/ 
/******/ /* webpack/runtime/hasOwnProperty shorthand */
/******/ (() => {
/******/ 	__nccwpck_require__.o = (obj, prop) => (Object.prototype.hasOwnProperty.call(obj, prop))
/******/ })();
/******/ 
/******/ /* webpack/runtime/make namespace object */
/******/ (() => {
/******/ 	// define __esModule on exports
/******/ 	__nccwpck_require__.r = (exports) => {
/******/ 		if(typeof Symbol !== 'undefined' && Symbol.toStringTag) {
/******/ 			Object.defineProperty(exports, Symbol.toStringTag, { value: 'Module' });
/******/ 		}
/******/ 		Object.defineProperty(exports, '__esModule', { value: true });
/******/ 	};
/******/ })();
/******/ 
/************************************************************************/
var __webpack_exports__ = {};

// EXPORTS
__nccwpck_require__.d(__webpack_exports__, {
  i: () => (/* binding */ main)
});

;// CONCATENATED MODULE: ./src/system/errors.ts
/** A failure that the user can act on. It is shown without a stack trace. */
class Failure extends Error {
}
/** Wrong input or usage, found before anything changed. The command line exits with 2. */
class UsageError extends Failure {
}
class Cancelled extends Failure {
    signal;
    constructor(signal) {
        super(`Cancelled by ${signal}.`);
        this.signal = signal;
    }
}
function badInput(input, problem) {
    return new UsageError(`Input '${input}': ${problem}`);
}
function errorCode(error) {
    const code = error?.code;
    return typeof code === 'string' ? code : undefined;
}
function hasCode(error, ...codes) {
    return codes.includes(errorCode(error) ?? '');
}
function messageOf(error) {
    return error instanceof Error ? error.message : String(error);
}
/** The message of an expected failure; the stack of a bug. */
function explain(error) {
    if (error instanceof Failure || errorCode(error))
        return messageOf(error);
    return `Unexpected error, please report it: ${error instanceof Error ? error.stack : String(error)}`;
}

// EXTERNAL MODULE: external "node:events"
var external_node_events_ = __nccwpck_require__(474);
;// CONCATENATED MODULE: external "node:timers/promises"
const promises_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:timers/promises");
// EXTERNAL MODULE: external "node:child_process"
var external_node_child_process_ = __nccwpck_require__(421);
;// CONCATENATED MODULE: external "node:fs"
const external_node_fs_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:fs");
var external_node_fs_default = /*#__PURE__*/__nccwpck_require__.n(external_node_fs_namespaceObject);
;// CONCATENATED MODULE: external "node:os"
const external_node_os_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:os");
var external_node_os_default = /*#__PURE__*/__nccwpck_require__.n(external_node_os_namespaceObject);
;// CONCATENATED MODULE: external "node:crypto"
const external_node_crypto_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:crypto");
// EXTERNAL MODULE: external "node:path"
var external_node_path_ = __nccwpck_require__(760);
var external_node_path_default = /*#__PURE__*/__nccwpck_require__.n(external_node_path_);
;// CONCATENATED MODULE: ./src/system/files.ts




const isWindows = process.platform === 'win32';
function unlessAbsent(read) {
    try {
        return read();
    }
    catch (error) {
        if (hasCode(error, 'ENOENT', 'ENOTDIR', 'EISDIR'))
            return undefined;
        throw error;
    }
}
function lstat(file) {
    return unlessAbsent(() => external_node_fs_default().lstatSync(file, { throwIfNoEntry: false }));
}
function readText(file) {
    return external_node_fs_default().existsSync(file) ? unlessAbsent(() => external_node_fs_default().readFileSync(file, 'utf8')) : undefined;
}
function readLines(file) {
    return (readText(file) ?? '').split(/\r?\n/).filter(Boolean);
}
/** Undefined for a missing or damaged file. */
function readJson(file) {
    const text = readText(file);
    try {
        return text === undefined ? undefined : JSON.parse(text);
    }
    catch {
        return undefined;
    }
}
function listFolder(folder) {
    return unlessAbsent(() => external_node_fs_default().readdirSync(folder)) ?? [];
}
function makeFolder(folder) {
    external_node_fs_default().mkdirSync(folder, { recursive: true });
    return folder;
}
function removeFile(file) {
    unlessAbsent(() => external_node_fs_default().unlinkSync(file));
}
/** For small folders of our own. Worktrees go through `deleteTree`. */
function removeFolder(folder) {
    external_node_fs_default().rmSync(folder, { recursive: true, force: true, maxRetries: isWindows ? 5 : 0 });
}
function removeIfEmpty(folder) {
    try {
        external_node_fs_default().rmdirSync(folder);
    }
    catch {
        // In use or already gone: both are fine.
    }
}
function removeEmptyFolders(folder) {
    if (!lstat(folder)?.isDirectory())
        return;
    for (const name of listFolder(folder))
        removeEmptyFolders(external_node_path_default().join(folder, name));
    removeIfEmpty(folder);
}
/** On Windows, what another process is deleting just then can be neither opened nor replaced. */
function isBeingDeleted(error) {
    return isWindows && hasCode(error, 'EPERM', 'EBUSY');
}
/** Renames, waiting out the virus scanners and indexers that hold files open on Windows. */
function rename(from, to) {
    for (let attempt = 0;; attempt++) {
        try {
            return external_node_fs_default().renameSync(from, to);
        }
        catch (error) {
            if (!isWindows || attempt === 7 || !hasCode(error, 'EPERM', 'EBUSY', 'EACCES'))
                throw error;
            Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * 2 ** attempt);
        }
    }
}
/** Readers see the old content or the new, whenever we are killed. */
function writeAtomically(file, content) {
    const draft = external_node_path_default().join(makeFolder(external_node_path_default().dirname(file)), `.draft-${randomId()}`);
    try {
        external_node_fs_default().writeFileSync(draft, content);
        rename(draft, file);
    }
    catch (error) {
        removeFile(draft);
        throw error;
    }
}
/** Tells two folders apart that share a path, in two containers or one after the other. */
function folderIdentity(folder) {
    const stats = unlessAbsent(() => external_node_fs_default().lstatSync(folder, { bigint: true }));
    return stats && `${stats.dev}:${stats.ino}:${stats.birthtimeNs}`;
}
function randomId() {
    return (0,external_node_crypto_namespaceObject.randomBytes)(4).toString('hex');
}
function digest(text, length = 16) {
    return (0,external_node_crypto_namespaceObject.createHash)('sha256').update(text).digest('hex').slice(0, length);
}

;// CONCATENATED MODULE: ./src/system/processes.ts





const hasProcFs = process.platform === 'linux' && external_node_fs_default().existsSync('/proc/self/stat');
function readProc(file, kind = 'file') {
    try {
        return kind === 'link'
            ? external_node_fs_default().readlinkSync(`/proc/${file}`)
            : external_node_fs_default().readFileSync(`/proc/${file}`, 'utf8').trim();
    }
    catch {
        return undefined;
    }
}
/** Undefined for a process that is gone, a zombie, or hidden from us. */
function linuxProcess(pid) {
    const stat = readProc(`${pid}/stat`);
    if (!stat)
        return undefined;
    const nameEnd = stat.lastIndexOf(')');
    const fields = stat.slice(nameEnd + 2).split(' ');
    if (fields[0] === 'Z')
        return undefined;
    return {
        pid,
        name: stat.slice(stat.indexOf('(') + 1, nameEnd),
        parent: Number(fields[1]),
        started: Number(fields[19]),
    };
}
let place;
function identify(pid = process.pid) {
    place ??= {
        host: external_node_os_default().hostname(),
        boot: readProc('sys/kernel/random/boot_id'),
        namespace: readProc('self/ns/pid', 'link'),
    };
    return { pid, ...place, started: linuxProcess(pid)?.started, seen: Date.now() };
}
/** True when this process sees the same process table as `other` did. */
function sharesProcesses(other) {
    const self = identify();
    return other.host === self.host && other.boot === self.boot && other.namespace === self.namespace;
}
function processState(other) {
    const self = identify();
    if (other.host === self.host && other.boot && self.boot && other.boot !== self.boot)
        return 'dead';
    if (!sharesProcesses(other))
        return 'unknown';
    try {
        process.kill(other.pid, 0);
    }
    catch (error) {
        if (hasCode(error, 'ESRCH'))
            return 'dead';
        if (!readProc(`${other.pid}/stat`))
            return 'unknown';
    }
    // Without a start time, the pid may have gone to another program.
    if (other.started === undefined)
        return 'unknown';
    return linuxProcess(other.pid)?.started === other.started ? 'alive' : 'dead';
}
const ages = new Map();
/** When a process started, in milliseconds, by the system's own tools. That is slow, so answers are kept a while. */
function startTimeOf(pid) {
    const known = ages.get(pid);
    if (known && Date.now() - known.asked < 10_000)
        return known.startedAt;
    const [tool, ...args] = process.platform === 'win32'
        ? [
            'powershell',
            '-NoProfile',
            '-NonInteractive',
            '-Command',
            `(Get-Process -Id ${pid}).StartTime.ToString('o')`,
        ]
        : ['/bin/ps', '-o', 'lstart=', '-p', String(pid)];
    const { stdout } = (0,external_node_child_process_.spawnSync)(tool ?? '', args, {
        encoding: 'utf8',
        env: { ...process.env, LC_ALL: 'C' },
        windowsHide: true,
    });
    const startedAt = Date.parse(stdout?.trim() ?? '') || undefined;
    ages.set(pid, { asked: Date.now(), startedAt });
    return startedAt;
}
/** The last word before a holder is taken for dead: its pid is in use, by a process old enough to be it. */
function isProvablyAlive(other) {
    if (!other)
        return false;
    const state = processState(other);
    if (state !== 'unknown' || !sharesProcesses(other) || !Number.isInteger(other.pid))
        return state === 'alive';
    return (startTimeOf(other.pid) ?? Infinity) <= (other.seen ?? 0);
}
/** The nearest ancestor with this name, on Linux. */
function findAncestor(name) {
    for (let info = linuxProcess(process.ppid); info; info = linuxProcess(info.parent)) {
        if (info.name === name)
            return identify(info.pid);
    }
    return undefined;
}
/** Runs a short helper program and returns what it printed, or nothing if it failed. */
async function runTool(tool, args) {
    const { getExecOutput } = await Promise.resolve(/* import() eager */).then(__nccwpck_require__.bind(__nccwpck_require__, 844));
    const result = await getExecOutput(tool, args, { silent: true, ignoreReturnCode: true }).catch(() => undefined);
    return result?.exitCode === 0 ? result.stdout : undefined;
}
const WINDOWS_TABLE = 'Get-CimInstance Win32_Process | % { "$($_.ProcessId) $($_.ParentProcessId) @$($_.CreationDate.Ticks) $($_.Name)" }';
/** Every process that we can see; undefined when the system will not say. */
async function listProcesses() {
    if (hasProcFs) {
        return listFolder('/proc').flatMap((entry) => (/^\d+$/.test(entry) && linuxProcess(Number(entry))) || []);
    }
    const table = await (process.platform === 'win32'
        ? runTool('powershell', ['-NoProfile', '-NonInteractive', '-Command', WINDOWS_TABLE])
        : runTool('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'comm=']));
    if (table === undefined)
        return undefined;
    return [...table.matchAll(/^\s*(\d+)\s+(\d+)\s+(?:@(\d*) )?(?:.*\/)?(.+?)\r?$/gm)].map((row) => ({
        pid: Number(row[1]),
        parent: Number(row[2]),
        started: row[3] ? Number(row[3]) : undefined,
        name: row[4] ?? '',
    }));
}
async function descendantsOf(root) {
    const table = (await listProcesses()) ?? [];
    const family = new Set(table.filter((info) => info.pid === root));
    // Windows keeps a dead parent's pid in its orphans, and soon gives that pid to another process.
    const isChild = (info, parent) => info.parent === parent.pid && (info.started ?? 0) >= (parent.started ?? 0);
    for (const parent of family)
        for (const info of table)
            if (isChild(info, parent))
                family.add(info);
    return [...family].slice(1).map((info) => info.pid);
}
function signalAll(pids, signal) {
    for (const pid of pids) {
        try {
            process.kill(pid, signal);
        }
        catch {
            // It ended first.
        }
    }
}

;// CONCATENATED MODULE: ./src/system/cancellation.ts




const controller = new AbortController();
(0,external_node_events_.setMaxListeners)(0, controller.signal);
/** Aborted, with a `Cancelled` as its reason, once the process is told to stop. */
const cancellation = controller.signal;
/** The runner follows SIGINT with SIGTERM after 7.5 s; children get less than that to end. */
const GRACE_MS = 5000;
let signalled = Promise.resolve([]);
/** The runner signals this process alone, so we pass the signal on to everything below it. */
function cancelOnSignals() {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
        process.on(signal, () => {
            if (cancellation.aborted)
                return void killSurvivors().then(() => process.exit(1));
            signalled = descendantsOf(process.pid).then((pids) => {
                signalAll(pids, signal);
                return pids;
            });
            controller.abort(new Cancelled(signal));
            setTimeout(() => void killSurvivors(), GRACE_MS).unref();
        });
    }
}
/** After a cancellation, ends the descendants that ignored it or lost their parent. */
async function killSurvivors() {
    if (cancellation.aborted)
        signalAll([...(await signalled), ...(await descendantsOf(process.pid))], 'SIGKILL');
}
async function sleep(milliseconds) {
    await (0,promises_namespaceObject.setTimeout)(milliseconds, undefined, { signal: cancellation }).catch(() => cancellation.throwIfAborted());
}

;// CONCATENATED MODULE: ./src/system/exit.ts

/** Ends the process although a stalled connection may still be open, once all output is written. */
async function exitWhenFlushed() {
    await killSurvivors();
    for (const stream of [process.stdout, process.stderr])
        await new Promise((resolve) => stream.write('', resolve));
    process.exit();
}

;// CONCATENATED MODULE: ./src/system/paths.ts



const foldsCase = isWindows || process.platform === 'darwin';
/** Equal for two spellings of one path on this platform's usual file system. */
function pathKey(file) {
    const resolved = external_node_path_default().resolve(file);
    return foldsCase ? resolved.normalize('NFC').toLowerCase() : resolved;
}
function samePath(a, b) {
    return pathKey(a) === pathKey(b);
}
/** True when `child` lies strictly below `parent`. */
function isInside(child, parent) {
    const key = pathKey(parent);
    return !samePath(child, parent) && pathKey(child).startsWith(key.endsWith((external_node_path_default()).sep) ? key : key + (external_node_path_default()).sep);
}
function nearestExisting(file) {
    let current = external_node_path_default().resolve(file);
    while (!external_node_fs_default().existsSync(current) && external_node_path_default().dirname(current) !== current)
        current = external_node_path_default().dirname(current);
    return current;
}
/** Resolves links in the part of a path that exists. */
function realPath(file) {
    const existing = nearestExisting(file);
    return external_node_path_default().join(external_node_fs_default().realpathSync.native(existing), external_node_path_default().relative(existing, external_node_path_default().resolve(file)));
}
function isWritable(folder) {
    try {
        external_node_fs_default().accessSync(nearestExisting(folder), (external_node_fs_default()).constants.W_OK);
        return true;
    }
    catch {
        return false;
    }
}
/** The first symlink or junction at `target`, or on the way to it from `base`. */
function linkOnTheWay(target, base) {
    let current = target;
    do {
        if (lstat(current)?.isSymbolicLink())
            return current;
        current = external_node_path_default().dirname(current);
    } while (isInside(current, base));
    return undefined;
}
/** Git writes and matches paths with `/` on every platform. */
function withSlashes(file) {
    return isWindows ? file.replaceAll('\\', '/') : file;
}
function pathFolders(env = process.env) {
    return (env.PATH ?? '').split((external_node_path_default()).delimiter).filter((folder) => external_node_path_default().isAbsolute(folder));
}
/** Searches PATH alone: Windows would otherwise prefer a program in the current folder. */
function findProgram(name, folders = pathFolders()) {
    return folders
        .map((folder) => external_node_path_default().join(folder, isWindows ? `${name}.exe` : name))
        .find((file) => external_node_fs_default().existsSync(file) && external_node_fs_default().statSync(file).isFile());
}
function shellQuote(word) {
    return `'${word.replaceAll("'", `'\\''`)}'`;
}

;// CONCATENATED MODULE: external "node:stream/promises"
const external_node_stream_promises_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:stream/promises");
// EXTERNAL MODULE: ./node_modules/fastest-levenshtein/mod.js
var mod = __nccwpck_require__(916);
;// CONCATENATED MODULE: ./src/system/text.ts

const secrets = new Set();
function registerSecret(secret) {
    if (secret.length >= 4)
        secrets.add(secret);
}
/** Removes registered secrets and the user part of http URLs. */
function redact(text) {
    let result = text.replace(/(https?:\/\/)[^/@\s]+@/gi, '$1***@');
    for (const secret of secrets)
        result = result.replaceAll(secret, '***');
    return result;
}
const CONTROL = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const ESCAPES = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** One line that cannot move a cursor or reorder the text around it. */
function printable(text) {
    return text.replace(CONTROL, (c) => ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
/** GitHub's runner obeys `::cmd::` at the start of a line, and `##[cmd]` anywhere in one. */
function withoutRunnerCommands(line) {
    return line.replace(/#(\p{Cf}*#\p{Cf}*)\[/gu, '#$1\\[').replace(/^([^\p{L}\p{N}:]*):/u, '$1\\:');
}
/** A user's value inside a message. */
function quoted(value) {
    return `'${printable(value.length > 300 ? `${value.slice(0, 300)}...` : value)}'`;
}
/** `12,345`. Not `toLocaleString`, whose first call loads ICU for 20 ms. */
function text_grouped(count) {
    return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
function text_plural(count, noun, many = `${noun}s`) {
    return `${text_grouped(count)} ${count === 1 ? noun : many}`;
}
function formatSize(bytes) {
    const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
    const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
    return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}
function shortId(oid) {
    return oid.slice(0, 12);
}
/** " Did you mean 'x'?" for the nearest candidate, or nothing when none is near. */
function suggestion(typed, candidates, prefix = '') {
    let best;
    let limit = Math.max(2, Math.floor(typed.length / 3)) + 1;
    for (const candidate of candidates) {
        if (Math.abs(candidate.length - typed.length) >= limit)
            continue;
        const edits = (0,mod/* distance */.Io)(typed.toLowerCase(), candidate.toLowerCase());
        if (edits < limit)
            [best, limit] = [candidate, edits];
    }
    return best === undefined ? '' : ` Did you mean ${quoted(prefix + best)}?`;
}

;// CONCATENATED MODULE: ./src/git/program.ts




/** A file of this name marks a folder whose `git` is the guard's shim. */
const SHIM_MARKER = '.worktree-action-guard';
const OLDEST_GIT = '2.34';
/** PATH without the guard, so that neither we nor the guard's child run into it. */
function foldersWithoutGuard() {
    return pathFolders().filter((folder) => !external_node_fs_default().existsSync(external_node_path_default().join(folder, SHIM_MARKER)));
}
let program;
function gitProgram() {
    program ??= findProgram('git', foldersWithoutGuard());
    if (!program)
        throw new Failure(`git was not found on PATH. Install git ${OLDEST_GIT} or newer.`);
    return program;
}
/** Adds config through the environment, where a token stays out of argv and files. */
function configVariables(entries, env) {
    const first = Number(env.GIT_CONFIG_COUNT) || 0;
    const variables = {};
    entries.forEach(([key, value], n) => {
        variables[`GIT_CONFIG_KEY_${first + n}`] = key;
        variables[`GIT_CONFIG_VALUE_${first + n}`] = value;
    });
    return { ...variables, GIT_CONFIG_COUNT: String(first + entries.length) };
}
/** Variables that would point git at another repository, change its parsing, or hand it our inputs. */
const WITHHELD = /^(INPUT_.*|STATE_.*|PATH|GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|NAMESPACE|PREFIX|CONFIG|SHALLOW_FILE|DIFF_OPTS|\w+_PATHSPECS))$/i;
let inherited;
function inheritedEnvironment() {
    inherited ??= {
        ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !WITHHELD.test(name))),
        PATH: foldersWithoutGuard().join((external_node_path_default()).delimiter),
    };
    return inherited;
}

;// CONCATENATED MODULE: ./src/git/git.ts








class GitError extends Failure {
    exitCode;
    stderr;
    constructor(command, exitCode, stderr) {
        super(`git ${command} failed: ${redact(stderr
            .trim()
            .split(/[\r\n]+/)
            .slice(-8)
            .join(' ')) || `exit code ${exitCode}`}`);
        this.exitCode = exitCode;
        this.stderr = stderr;
    }
}
/** No hook, monitor or background job of the repository's runs inside our commands. */
const OWN_CONFIG = [
    ['core.hooksPath', (external_node_os_default()).devNull],
    ['core.fsmonitor', ''],
    ['gc.auto', '0'],
    ['maintenance.auto', 'false'],
    ['submodule.recurse', 'false'],
    ...(isWindows ? [['core.longpaths', 'true']] : []),
];
const MAX_STDERR = 64 * 1024;
const LOCK_RETRIES = 20;
function lockFileIn(stderr) {
    const config = /could not lock config file (.*): File exists/.exec(stderr)?.[1];
    return config ? `${config}.lock` : /Unable to create '(.*\.lock)': File exists/.exec(stderr)?.[1];
}
/** The gateway to git: one place, one environment, and no shell. */
class Git {
    settings;
    constructor(settings = {}) {
        this.settings = settings;
    }
    with(more) {
        const { env, config = [] } = this.settings;
        return new Git({
            ...this.settings,
            ...more,
            env: { ...env, ...more.env },
            config: [...config, ...(more.config ?? [])],
        });
    }
    /** Names the repository outright, so that a damaged worktree never makes git pick one further up. */
    at(gitDir, workTree) {
        return this.with({ cwd: workTree ?? gitDir, env: { GIT_DIR: gitDir, GIT_WORK_TREE: workTree } });
    }
    get cwd() {
        return this.settings.cwd;
    }
    get environment() {
        const env = { ...inheritedEnvironment(), LC_ALL: 'C', GIT_OPTIONAL_LOCKS: '0', ...this.settings.env };
        return { ...env, ...configVariables([...OWN_CONFIG, ...(this.settings.config ?? [])], env) };
    }
    start(args, accept = []) {
        cancellation.throwIfAborted();
        const child = (0,external_node_child_process_.spawn)(gitProgram(), args, { cwd: this.cwd, env: this.environment, windowsHide: true });
        let stderr = '';
        child.stderr
            .setEncoding('utf8')
            .on('data', (text) => (stderr = (stderr + text).slice(-MAX_STDERR)));
        // A broken pipe means that git ended, and its exit code says why.
        child.stdin.on('error', () => undefined);
        const done = new Promise((resolve, reject) => {
            child.on('error', (error) => reject(new Failure(`Could not start git in ${this.cwd ?? '.'}: ${error.message}`)));
            child.on('close', (exitCode, signal) => {
                const code = exitCode ?? -1;
                if (code === 0 || accept.includes(code))
                    resolve({ code, stderr });
                else if (cancellation.aborted)
                    reject(cancellation.reason);
                else
                    reject(new GitError(args[0] ?? '', code, stderr || (signal ? `killed by ${signal}` : '')));
            });
        });
        done.catch(() => undefined);
        return { stdin: child.stdin, stdout: child.stdout, done, kill: () => void child.kill() };
    }
    async run(args, options = {}) {
        for (let attempt = 0;; attempt++) {
            const child = this.start(args, options.accept);
            const chunks = [];
            child.stdout.on('data', (chunk) => chunks.push(chunk));
            child.stdin.end(options.input);
            try {
                return { code: (await child.done).code, stdout: Buffer.concat(chunks) };
            }
            catch (error) {
                const lockFile = error instanceof GitError ? lockFileIn(error.stderr) : undefined;
                if (!lockFile || !this.settings.awaitLock || attempt === LOCK_RETRIES)
                    throw error;
                await this.settings.awaitLock(lockFile);
            }
        }
    }
    async text(args, options) {
        return (await this.run(args, options)).stdout.toString().replace(/\n$/, '');
    }
    async lines(args, options) {
        return (await this.text(args, options)).split('\n').filter(Boolean);
    }
    /** Streams the output into `target`, and returns the exit code. The process's own output stays open. */
    async pipe(args, target, options = {}) {
        const child = this.start(args, options.accept);
        child.stdin.end(options.input);
        await (0,external_node_stream_promises_namespaceObject.pipeline)(child.stdout, target, { end: target !== process.stdout });
        return (await child.done).code;
    }
    /** For commands that answer yes or no with exit code 0 or 1. */
    async test(args) {
        return (await this.run(args, { accept: [1] })).code === 0;
    }
    /** Streams the output record by record, as latin1 so that no byte is lost. Returns stderr. */
    async each(args, separator, visit, options = {}) {
        const child = this.start(args, options.accept);
        child.stdin.end(options.input);
        let rest = '';
        for await (const chunk of child.stdout.setEncoding('latin1')) {
            const records = (rest + chunk).split(separator);
            rest = records.pop() ?? '';
            for (const record of records)
                visit(record);
        }
        return (await child.done).stderr;
    }
}
/** Input for git's line-based `--stdin` options. */
function linesOf(records) {
    return Array.from(records, (record) => `${record}\n`).join('');
}
async function requireSupportedGit() {
    const version = /\d+\.\d+\S*/.exec(await new Git().text(['version']))?.[0] ?? '0';
    const rank = (text) => parseInt(text) * 1000 + parseInt(text.split('.')[1] ?? '0');
    if (rank(version) < rank(OLDEST_GIT)) {
        throw new Failure(`git ${version} at ${gitProgram()} is too old. Install git ${OLDEST_GIT} or newer.`);
    }
}

;// CONCATENATED MODULE: ./src/git/objects.ts



const REGULAR = 0o100644;
const EXECUTABLE = 0o100755;
const SYMLINK = 0o120000;
const GITLINK = 0o160000;
function isOid(text) {
    return /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(text);
}
function isZero(oid) {
    return /^0+$/.test(oid);
}
function zeroOid(hash) {
    return '0'.repeat(hash === 'sha1' ? 40 : 64);
}
function hashOf(oid) {
    return oid.length === 64 ? 'sha256' : 'sha1';
}
/** False for no file, and for a submodule's commit. */
function isBlob(mode) {
    return mode !== 0 && mode !== GITLINK;
}
/** Git keeps one permission bit of a file's mode. */
function gitMode(mode) {
    if (mode === 0 || mode === SYMLINK || mode === GITLINK)
        return mode;
    return mode & 0o100 ? EXECUTABLE : REGULAR;
}
function blobHasher(hash, size) {
    return (0,external_node_crypto_namespaceObject.createHash)(hash).update(`blob ${size}\0`);
}
/** The given objects that are here, without asking a partial clone's remote. Tags are peeled. */
async function existingCommits(git, oids) {
    const input = linesOf(oids);
    if (!input)
        return new Set();
    return new Set(await git.lines(['rev-list', '--missing=allow-any', '--ignore-missing', '--no-walk', '--stdin'], {
        input,
    }));
}
/** Type and size of those objects that exist. */
async function describeObjects(git, oids) {
    const found = new Map();
    const input = linesOf(oids);
    const visit = (line) => {
        const [oid = '', type = '', size] = line.split(' ');
        if (size !== undefined)
            found.set(oid, { type, size: Number(size) });
    };
    if (input)
        await git.each(['cat-file', '--batch-check', '--buffer'], '\n', visit, { input });
    return found;
}
/** Streams objects through one process, in the order given. `open` is called once for each. */
async function readObjects(git, oids, open) {
    if (oids.length === 0)
        return;
    const child = git.start(['cat-file', '--batch', '--buffer']);
    child.stdin.end(linesOf(oids));
    let position = 0;
    let header = '';
    let sink;
    let remaining = 0;
    for await (const chunk of child.stdout) {
        for (let offset = 0; offset < chunk.length;) {
            if (sink && remaining > 0) {
                const part = chunk.subarray(offset, offset + remaining);
                sink.write(part);
                remaining -= part.length;
                offset += part.length;
            }
            else if (sink) {
                sink.end();
                sink = undefined;
                offset++;
            }
            else {
                const end = chunk.indexOf('\n', offset);
                header += chunk.toString('latin1', offset, end < 0 ? undefined : end);
                if (end < 0)
                    break;
                const size = header.split(' ')[2];
                if (size === undefined)
                    throw new Failure(`The object ${oids[position]} is missing from the repository.`);
                [sink, remaining, header, offset] = [open(position++), Number(size), '', end + 1];
            }
        }
    }
    await child.done;
}
/** A sink that hands over the whole object. For objects known to be small. */
function whole(use) {
    const chunks = [];
    return { write: (chunk) => void chunks.push(chunk), end: () => use(Buffer.concat(chunks)) };
}

;// CONCATENATED MODULE: ./src/git/refs.ts

/** The rules of git-check-ref-format, plus no leading dash, so that a name is never an option. */
function isValidRefName(name) {
    return (name !== '@' &&
        !/^-|[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\.$/.test(name) &&
        name.split('/').every((part) => part !== '' && !part.startsWith('.') && !part.endsWith('.lock')));
}
function isValidBranchName(name) {
    return name !== 'HEAD' && isValidRefName(name);
}
/** `main` for `refs/heads/main`, `v1` for `refs/tags/v1`, `pull/7/head` for `refs/pull/7/head`. */
function shortRefName(ref) {
    return ref.replace(/^refs\/(heads\/|tags\/|remotes\/)?/, '');
}
/** Full name to object id, for the refs at or below the prefixes. Symbolic refs are left out. */
async function readRefs(git, prefixes) {
    const refs = new Map();
    for (const line of await git.lines([
        'for-each-ref',
        '--format=%(objectname) %(refname) %(symref)',
        ...prefixes,
    ])) {
        const [oid = '', name = '', target] = line.split(' ');
        if (!target)
            refs.set(name, oid);
    }
    return refs;
}
/** Deletions go first and apart: git will not replace `a` with `a/b` in one transaction. */
async function changeRefs(git, updates, deletions = []) {
    const transactions = [
        deletions.map((ref) => `delete ${ref}`),
        [...updates].map(([ref, oid]) => `update ${ref} ${oid}`),
    ];
    for (const commands of transactions.filter((list) => list.length > 0)) {
        await git.run(['update-ref', '--no-deref', '-m', 'worktree-action', '--stdin'], {
            input: linesOf(commands),
        });
    }
}
/** The commit that a revision names here, if any. */
async function resolveCommit(git, revision) {
    const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`];
    return (await git.text(args, { accept: [1, 128] })) || undefined;
}

;// CONCATENATED MODULE: ./src/git/layout.ts






/** The target of a `.git` file, whether or not it exists. */
function readGitFile(workTree) {
    const file = external_node_path_default().join(workTree, '.git');
    const stats = lstat(file);
    if (!stats?.isFile() || stats.size > 8192)
        return undefined;
    const target = /^gitdir: (.+?)[\r\n]*$/s.exec(readText(file) ?? '')?.[1];
    return target && realPath(external_node_path_default().resolve(workTree, target));
}
function isGitDir(folder) {
    const has = (name) => external_node_fs_default().existsSync(external_node_path_default().join(folder, name));
    return has('HEAD') && (has('commondir') || (has('objects') && has('refs')));
}
function commonDirOf(gitDir) {
    const link = readText(external_node_path_default().join(gitDir, 'commondir'));
    return link === undefined ? gitDir : realPath(external_node_path_default().resolve(gitDir, link.trim() || '../..'));
}
/** The repository whose top folder this is. */
function repositoryAt(folder) {
    const linked = readGitFile(folder) ?? external_node_path_default().join(folder, '.git');
    const gitDir = [linked, folder].find(isGitDir);
    if (!gitDir)
        return undefined;
    const real = realPath(gitDir);
    return {
        gitDir: real,
        commonDir: commonDirOf(real),
        workTree: gitDir === linked ? realPath(folder) : undefined,
    };
}
/** The repository that git would use in this folder. */
function repositoryAround(folder) {
    for (let current = realPath(folder);; current = external_node_path_default().dirname(current)) {
        const layout = repositoryAt(current);
        if (layout || external_node_path_default().dirname(current) === current)
            return layout;
    }
}
/** What a repository in the reftable format leaves in its HEAD file. */
const REFTABLE_HEAD = 'ref: refs/heads/.invalid';
/** HEAD as stored: a commit or a branch. It starts no process unless the refs are in a reftable. */
async function readHeadLink(git, gitDir) {
    let text = readText(external_node_path_default().join(gitDir, 'HEAD'))?.trim() ?? '';
    if (text === REFTABLE_HEAD) {
        const target = await git.at(gitDir).text(['symbolic-ref', '--quiet', 'HEAD'], { accept: [1] });
        text = target ? `ref: ${target}` : ((await resolveCommit(git.at(gitDir), 'HEAD')) ?? '');
    }
    return isOid(text) && !/^0+$/.test(text)
        ? { commit: text }
        : { branch: /^ref: refs\/heads\/(.+)/.exec(text)?.[1] };
}
async function readHead(git, gitDir) {
    const head = await readHeadLink(git, gitDir);
    return head.branch ? { ...head, commit: await resolveCommit(git.at(gitDir), 'HEAD') } : head;
}

;// CONCATENATED MODULE: ./src/git/lock-files.ts







/*
 * Git's lock files do not name their holder. One is stale when no process has it open and no git
 * that works on this repository is old enough to have made it. Where processes may be hidden from
 * us, as in another container, only age can tell.
 */
/** Covers writers that are not git and keep no file open. */
const lock_files_GRACE_MS = 5000;
/** Git holds these two for a whole fetch or checkout, and all others for an instant. */
const LONG_HELD = /(shallow|index)\.lock$/;
const TICKS_PER_SECOND = 100;
function worksOn(pid, commonDir) {
    if ([`${pid}/cmdline`, `${pid}/environ`].some((file) => readProc(file)?.includes(commonDir)))
        return true;
    try {
        return repositoryAround(external_node_fs_default().readlinkSync(`/proc/${pid}/cwd`))?.commonDir === commonDir;
    }
    catch (error) {
        // Another user's git may be working anywhere. One that has just ended is not.
        return !hasCode(error, 'ENOENT', 'ESRCH');
    }
}
function hasOpen(pid, file) {
    try {
        return listFolder(`/proc/${pid}/fd`).some((fd) => readProc(`${pid}/fd/${fd}`, 'link') === file);
    }
    catch {
        return false;
    }
}
async function possibleHolder(file, madeAt, commonDir) {
    const processes = await listProcesses();
    if (!processes)
        return 'unknown';
    const isGit = (info) => /^git($|[-.])/.test(info.name) && info.pid !== process.pid;
    if (!hasProcFs)
        return processes.some(isGit) ? 'unknown' : undefined;
    const bootedAt = Date.now() - external_node_os_default().uptime() * 1000;
    const real = external_node_fs_default().existsSync(file) ? external_node_fs_default().realpathSync(file) : file;
    return processes.find((info) => {
        const oldEnough = bootedAt + ((info.started ?? 0) * 1000) / TICKS_PER_SECOND < madeAt + 1000;
        return (isGit(info) && oldEnough && worksOn(info.pid, commonDir)) || hasOpen(info.pid, real);
    });
}
/** Clears the lock file if it is provably stale. */
async function examine(file, scope, graceMs, ifStale = 'clear') {
    const before = lstat(file);
    if (!before)
        return 'free';
    const age = Date.now() - before.mtimeMs;
    if (graceMs > 0 && age < graceMs)
        return 'young';
    const holder = await possibleHolder(file, before.mtimeMs, scope.commonDir).catch(() => 'unknown');
    if (typeof holder === 'object')
        return { holder: `${holder.name} (pid ${holder.pid})` };
    const sinceBoot = age < external_node_os_default().uptime() * 1000;
    const plausible = age < (LONG_HELD.test(file) ? 600_000 : 60_000);
    if (sinceBoot && plausible && (holder === 'unknown' || scope.hasHiddenJobs())) {
        return { holder: 'a process that cannot be seen from here' };
    }
    const now = lstat(file);
    if (now?.ino !== before.ino || now.ctimeMs !== before.ctimeMs)
        return now ? 'young' : 'free';
    if (ifStale === 'keep')
        return 'free';
    removeFile(file);
    scope.log.info(`Cleared ${file}, left by a process that is gone`);
    return 'free';
}
/** Returns once the lock file is gone: released by its holder, or cleared as stale. */
async function awaitLockFile(file, scope, graceMs = lock_files_GRACE_MS) {
    const deadline = Date.now() + scope.timeoutSeconds * 1000;
    for (;;) {
        const verdict = await examine(file, scope, graceMs);
        if (verdict === 'free')
            return;
        if (Date.now() > deadline) {
            throw new Failure(`Gave up after ${scope.timeoutSeconds} s waiting for ${file}, held by ` +
                `${verdict === 'young' ? 'another process' : verdict.holder}. Let it finish, or raise 'lock-timeout'.`);
        }
        await sleep(verdict === 'young' ? 25 : 250);
    }
}
/** True when the git that was writing `file` is provably gone. */
async function isAbandoned(file, scope) {
    return (await examine(file, scope, 0, 'keep')) === 'free';
}
/** Clears a stale lock file that we do not need ourselves. A held one is left at once. */
async function clearIfStale(file, scope) {
    const stats = lstat(file);
    if (!stats || (await possibleHolder(file, stats.mtimeMs, scope.commonDir).catch(() => 'unknown')))
        return;
    const deadline = Date.now() + lock_files_GRACE_MS + 100;
    while ((await examine(file, scope, lock_files_GRACE_MS)) === 'young' && Date.now() < deadline)
        await sleep(25);
}
/** Holds `<file>.lock` as git's own writers do. */
async function withLockFile(file, scope, work) {
    const lockFile = `${file}.lock`;
    const patience = Date.now() + lock_files_GRACE_MS;
    let descriptor;
    while (descriptor === undefined) {
        try {
            descriptor = external_node_fs_default().openSync(lockFile, 'wx');
        }
        catch (error) {
            if (hasCode(error, 'EEXIST'))
                await awaitLockFile(lockFile, scope);
            else if (isBeingDeleted(error) && Date.now() < patience)
                await sleep(25);
            else
                throw error;
        }
    }
    try {
        return await work();
    }
    finally {
        external_node_fs_default().closeSync(descriptor);
        removeFile(lockFile);
    }
}

;// CONCATENATED MODULE: external "node:buffer"
const external_node_buffer_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:buffer");
;// CONCATENATED MODULE: ./src/system/byte-path.ts

const ASCII = /^[\x00-\x7f]*$/;
function bytesOf(path) {
    return Buffer.from(path, 'latin1');
}
function toBytePath(text) {
    return ASCII.test(text) ? text : Buffer.from(text).toString('latin1');
}
/** For matching and display only: bytes that are not UTF-8 are replaced. */
function fromBytePath(path) {
    return ASCII.test(path) ? path : bytesOf(path).toString();
}
/** The argument that `fs` needs for `path` below `root`. */
function onDisk(root, path) {
    return ASCII.test(path) ? `${root}/${path}` : Buffer.concat([Buffer.from(`${root}/`), bytesOf(path)]);
}
function parentOf(path) {
    return path.slice(0, Math.max(path.lastIndexOf('/'), 0));
}
/** The folders above `path`, innermost first. */
function ancestorsOf(path) {
    const ancestors = [];
    for (let folder = parentOf(path); folder; folder = parentOf(folder))
        ancestors.push(folder);
    return ancestors;
}
const RAW = '\x07\b\t\n\v\f\r"\\';
const NAMED = 'abtnvfr"\\';
/** C-quotes a path as git does. */
function cQuote(path) {
    const escape = (c) => NAMED[RAW.indexOf(c)] ?? c.charCodeAt(0).toString(8).padStart(3, '0');
    return `"${path.replace(/[\x00-\x1f"\\\x7f-\xff]/g, (c) => `\\${escape(c)}`)}"`;
}
function cUnquote(text) {
    if (!/^"(?:[^"\\]|\\[abtnvfr"\\]|\\[0-3][0-7]{2})*"$/.test(text))
        return undefined;
    return text
        .slice(1, -1)
        .replace(/\\([0-7]{3}|.)/g, (_, code) => RAW[NAMED.indexOf(code)] ?? String.fromCharCode(parseInt(code, 8)));
}
/** A lossless Unicode form for JSON and people: the name itself where it can be, else C-quoted. */
function pathToText(path) {
    const plain = !path.startsWith('"') && !/[\x00-\x1f\x7f]/.test(path) && (ASCII.test(path) || (0,external_node_buffer_namespaceObject.isUtf8)(bytesOf(path)));
    return plain ? fromBytePath(path) : cQuote(path);
}
function pathFromText(text) {
    return text.startsWith('"') ? cUnquote(text) : toBytePath(text);
}
/** Input for git's `-z --stdin` options. */
function nulSeparated(records) {
    return Buffer.from(records.length > 0 ? `${records.join('\0')}\0` : '', 'latin1');
}

;// CONCATENATED MODULE: external "node:module"
const external_node_module_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:module");
;// CONCATENATED MODULE: ./src/system/memory.ts

const LARGE_WORK = 20_000;
let conserving = false;
/**
 * On a machine with much memory, V8 lets garbage grow to several times what is alive. For large
 * work we have it collect sooner. Not always: changing a flag makes Node's own modules load slower.
 */
function expectItems(count) {
    if (conserving || count < LARGE_WORK)
        return;
    conserving = true;
    const v8 = (0,external_node_module_namespaceObject.createRequire)(process.execPath)('node:v8');
    v8.setFlagsFromString('--semi-space-growth-factor=1');
    v8.setFlagsFromString('--heap-growing-percent=15');
}

;// CONCATENATED MODULE: ./src/backup/safe-path.ts

/** Code points that HFS+ ignores in names, in UTF-8. */
const INVISIBLE = /\xe2\x80[\x8c-\x8f\xaa-\xae]|\xe2\x81[\xaa-\xaf]|\xef\xbb\xbf/g;
function namesGitFolder(part) {
    if (isWindows)
        return /^(\.git|git~1)[. ]*$/i.test(part);
    return (process.platform === 'darwin' ? part.replace(INVISIBLE, '') : part).toLowerCase() === '.git';
}
/** True for a normalized relative path that can reach neither outside its worktree nor into `.git`. */
function isSafePath(path) {
    if (typeof path !== 'string' || path.includes('\0') || (isWindows && /[\\:]/.test(path)))
        return false;
    const dots = isWindows ? /^[. ]*$/ : /^\.{0,2}$/;
    return path.split('/').every((part) => !dots.test(part) && !namesGitFolder(part));
}

;// CONCATENATED MODULE: ./src/backup/log-format.ts





const LINE = /^([0-9a-f]{40}|[0-9a-f]{64}) ([0-9a-f]{40}|[0-9a-f]{64}) ([^<>\t]*<[^<>\t]*>) (\d{1,15}) ([+-]\d{4})\t(.+)$/s;
const BLOCK_BYTES = 256 * 1024;
const USUAL_LINE_BYTES = 160;
function formatEntry({ oldOid, newOid, author, changeId, zone, path }) {
    const name = path.includes('\n') || path.startsWith('"') ? cQuote(path) : path;
    return `${oldOid} ${newOid} ${author} ${changeId} ${zone}\t${name}\n`;
}
/** Undefined for a corrupt line, or one whose path leads out of the worktree. */
function parseEntry(line) {
    const [, oldOid = '', newOid = '', author = '', time, zone = '', name] = LINE.exec(line) ?? [];
    const path = name?.startsWith('"') ? cUnquote(name) : name;
    if (!path || oldOid.length !== newOid.length || !isSafePath(path))
        return undefined;
    return { oldOid, newOid, author, changeId: Number(time), zone, path };
}
function localZone() {
    const minutes = -new Date().getTimezoneOffset();
    const digits = (value) => String(Math.floor(value)).padStart(2, '0');
    return `${minutes < 0 ? '-' : '+'}${digits(Math.abs(minutes) / 60)}${digits(Math.abs(minutes) % 60)}`;
}
/** Appended to a torn line, whose path may be cut short, so that it can never pass for a whole one. */
const TORN_MARK = '\0';
/** A file's lines with their byte offsets, a block at a time. A last line without its LF is marked as torn. */
function* lines(file, backwards) {
    const size = lstat(file) ? external_node_fs_default().statSync(file).size : 0;
    if (size === 0)
        return;
    expectItems(size / USUAL_LINE_BYTES);
    const descriptor = external_node_fs_default().openSync(file, 'r');
    const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
    const read = (start, end) => buffer.toString('latin1', 0, external_node_fs_default().readSync(descriptor, buffer, 0, end - start, start));
    try {
        let rest = '';
        for (let done = 0; done < size; done += BLOCK_BYTES) {
            const [start, end] = backwards
                ? [Math.max(size - done - BLOCK_BYTES, 0), size - done]
                : [done, Math.min(done + BLOCK_BYTES, size)];
            let block = read(start, end);
            if (end === size && !block.endsWith('\n'))
                block += `${TORN_MARK}\n`;
            let offset = backwards ? start : start - rest.length;
            const parts = (backwards ? block + rest : rest + block).split('\n');
            const tail = parts.pop() ?? '';
            const located = parts.map((line) => [
                line,
                (offset += line.length + 1) - line.length - 1,
            ]);
            rest = !backwards ? tail : start > 0 ? `${located.shift()?.[0] ?? tail}\n` : '';
            yield* backwards ? located.reverse() : located;
        }
    }
    finally {
        external_node_fs_default().closeSync(descriptor);
    }
}
/** Streams a log's valid entries. A corrupt line hides no other. */
function* readLog(file, { newestFirst = false, onCorrupt } = {}) {
    for (const [line, offset] of lines(file, newestFirst)) {
        const entry = parseEntry(line);
        if (entry) {
            yield entry;
            continue;
        }
        onCorrupt?.(file, offset);
        // Another writer may have appended a whole line straight after a torn one.
        const glued = /([0-9a-f]{64} [0-9a-f]{64}|[0-9a-f]{40} [0-9a-f]{40}) [^<>\t]*<[^<>\t]*> \d+ [+-]\d{4}\t[^\t]+$/.exec(line.slice(1, 8192));
        const rescued = glued && line.length <= 8192 ? parseEntry(glued[0]) : undefined;
        if (rescued)
            yield rescued;
    }
}
/** Groups neighbouring entries into changes. */
function* changesIn(entries) {
    let change = [];
    for (const entry of entries) {
        if (change.length > 0 && change[0]?.changeId !== entry.changeId) {
            yield change;
            change = [];
        }
        change.push(entry);
    }
    if (change.length > 0)
        yield change;
}

;// CONCATENATED MODULE: ./src/backup/logs.ts






const LOG_IDS = ['index', 'worktree', 'gitdir'];
const BATCH_LINES = 20_000;
function logPath(repository, gitDir, id) {
    return id === 'gitdir'
        ? external_node_path_default().join(repository.commonDir, 'common', 'gitdir.bkl')
        : external_node_path_default().join(gitDir, `${id}.bkl`);
}
function archiveRoot(repository) {
    return external_node_path_default().join(repository.commonDir, 'common', 'worktrees');
}
function archivedLogs(repository) {
    return listFolder(archiveRoot(repository)).map((entry) => {
        const folder = external_node_path_default().join(archiveRoot(repository), entry);
        return {
            id: entry,
            removed: 0,
            ...readJson(external_node_path_default().join(folder, 'worktree.json')),
            folder,
        };
    });
}
/** Every log of the repository that exists. */
function allLogs(repository) {
    const admin = external_node_path_default().join(repository.commonDir, 'worktrees');
    const folders = [
        repository.commonDir,
        ...listFolder(admin).map((id) => external_node_path_default().join(admin, id)),
        ...archivedLogs(repository).map(({ folder }) => folder),
    ];
    const files = folders.flatMap((folder) => LOG_IDS.map((id) => logPath(repository, folder, id)));
    return [...new Set(files)].filter((file) => external_node_fs_default().existsSync(file));
}
/** Completes lines with the user's identity, or ours where none is configured. Equal ids give no entry. */
function toEntries(repository, lines, changeId) {
    const part = (variable, key, fallback) => (process.env[variable] ?? repository.config.get(key) ?? '').replace(/[<>\x00-\x1f]/g, '').trim() ||
        fallback;
    const name = part('GIT_COMMITTER_NAME', 'user.name', 'worktree-action');
    const author = toBytePath(`${name} <${part('GIT_COMMITTER_EMAIL', 'user.email', 'worktree-action@localhost')}>`);
    const zone = localZone();
    return lines
        .filter((line) => line.oldOid !== line.newOid)
        .map(({ oldOid, newOid, path: file }) => ({ oldOid, newOid, path: file, author, changeId, zone }));
}
function writeEntries(descriptor, entries) {
    for (let start = 0; start < entries.length; start += BATCH_LINES) {
        external_node_fs_default().appendFileSync(descriptor, entries
            .slice(start, start + BATCH_LINES)
            .map(formatEntry)
            .join(''), 'latin1');
    }
}
async function appendToLog(repository, file, entries) {
    if (entries.length === 0)
        return;
    makeFolder(external_node_path_default().dirname(file));
    await withLockFile(file, repository.lockFiles, () => {
        const descriptor = external_node_fs_default().openSync(file, 'a+');
        try {
            const { size } = external_node_fs_default().fstatSync(descriptor);
            const last = Buffer.from('\n');
            if (size > 0)
                external_node_fs_default().readSync(descriptor, last, 0, 1, size - 1);
            if (last.toString() !== '\n')
                external_node_fs_default().appendFileSync(descriptor, `${TORN_MARK}\n`);
            writeEntries(descriptor, entries);
        }
        finally {
            external_node_fs_default().closeSync(descriptor);
        }
    });
}
/** Rewrites a log with the entries that `keep` returns, batch by batch. Returns how many lines went. */
function rewriteLog(repository, file, keep) {
    if (!lstat(file))
        return Promise.resolve(0);
    return withLockFile(file, repository.lockFiles, async () => {
        const draft = `${file}.new`;
        const descriptor = external_node_fs_default().openSync(draft, 'w');
        let [dropped, kept] = [0, 0];
        let batch = [];
        const flush = async () => {
            const survivors = await keep(batch);
            writeEntries(descriptor, survivors);
            [dropped, kept, batch] = [dropped + batch.length - survivors.length, kept + survivors.length, []];
        };
        try {
            try {
                for (const entry of readLog(file, { onCorrupt: () => dropped++ }))
                    if (batch.push(entry) === BATCH_LINES)
                        await flush();
                await flush();
            }
            finally {
                external_node_fs_default().closeSync(descriptor);
            }
            if (kept === 0)
                removeFile(file);
            else if (dropped > 0)
                rename(draft, file);
        }
        finally {
            removeFile(draft);
        }
        return dropped;
    });
}
/** Moves a worktree's logs below `common/`, as its admin folder is about to go. */
async function archiveLogs(repository, adminDir, worktree) {
    const logs = ['index.bkl', 'worktree.bkl'].filter((name) => lstat(external_node_path_default().join(adminDir, name)));
    if (logs.length === 0)
        return;
    const id = external_node_path_default().basename(adminDir);
    await repository.lock('backups', () => {
        // Git gives a new worktree the admin folder name of a removed one.
        const taken = logs.some((name) => lstat(external_node_path_default().join(archiveRoot(repository), id, name)));
        const folder = external_node_path_default().join(archiveRoot(repository), taken ? `${id}-${randomId()}` : id);
        writeAtomically(external_node_path_default().join(folder, 'worktree.json'), JSON.stringify({ version: 1, id, ...worktree, removed: Date.now() }));
        for (const name of logs)
            rename(external_node_path_default().join(adminDir, name), external_node_path_default().join(folder, name));
    });
}
/** Call this under the `backups` lock. */
function dropEmptyArchives(repository) {
    for (const { folder } of archivedLogs(repository)) {
        if (!listFolder(folder).some((name) => name.endsWith('.bkl')))
            removeFolder(folder);
    }
}

;// CONCATENATED MODULE: ./src/guard/triggers.ts
/**
 * The git commands that can destroy something, each with the arguments (as shell patterns) of which
 * one must be present. The shim starts Node for these alone, so it errs on the side of matching.
 */
const TRIGGERS = {
    add: 'always',
    stage: 'always',
    commit: 'always',
    checkout: 'always',
    switch: 'always',
    restore: 'always',
    merge: 'always',
    clean: 'always',
    fetch: 'always',
    pull: 'always',
    apply: ['--keep-backup'],
    'update-index': ['--keep-backup'],
    reset: ['--ha*', '--me*', '--k*'],
    rm: ['--f*', '-f*', '-[!-]*f*'],
    am: ['--ab*', '--sk*'],
    rebase: 'always',
    'cherry-pick': 'always',
    mv: ['--f*', '-f*', '-[!-]*f*'],
    'read-tree': ['-u', '-[!-]*u*'],
    revert: ['--ab*', '--sk*'],
    config: ['-e', '--ed*', 'edit'],
    branch: ['--d*', '--force', '-[dDMCf]*', '-[!-]*[dDMCf]*'],
    'update-ref': ['-d', '--stdin'],
    reflog: ['expire', 'delete', 'drop'],
    remote: ['remove', 'rm', 'prune'],
    stash: ['drop', 'clear', 'pop'],
    worktree: ['add', 'remove', 'move', 'prune', 'repair', 'lock', 'unlock'],
};
/** Git's own options that take their value as the next argument. */
const GLOBAL_OPTIONS_WITH_VALUE = [
    '-C',
    '-c',
    '--git-dir',
    '--work-tree',
    '--namespace',
    '--config-env',
    '--super-prefix',
    '--attr-source',
];
function isTriggered(command, args) {
    const patterns = Object.hasOwn(TRIGGERS, command) ? TRIGGERS[command] : undefined;
    if (!Array.isArray(patterns))
        return patterns === 'always';
    const expression = new RegExp(`^(${patterns.join('|').replaceAll('*', '.*').replaceAll('[!', '[^')})$`, 's');
    return args.some((arg) => expression.test(arg));
}

;// CONCATENATED MODULE: ./src/guard/invocation.ts





const MAX_ALIAS_DEPTH = 8;
function split(argv) {
    let position = 0;
    while (argv[position]?.startsWith('-'))
        position += GLOBAL_OPTIONS_WITH_VALUE.includes(argv[position] ?? '') ? 2 : 1;
    return { globals: argv.slice(0, position), command: argv[position] ?? '', args: argv.slice(position + 1) };
}
/** Asks git as the user's command would see things: with their options and their GIT_DIR. */
function ask({ globals }, args) {
    const { GIT_DIR, GIT_WORK_TREE, GIT_COMMON_DIR, GIT_INDEX_FILE } = process.env;
    return new Git({ env: { GIT_DIR, GIT_WORK_TREE, GIT_COMMON_DIR, GIT_INDEX_FILE } }).text([...globals, ...args], { accept: [1, 128, 129] });
}
/** What an alias stands for. Shell aliases run their own git, which the guard does not see. */
async function expandAlias(invocation) {
    let current = invocation;
    for (let depth = 0; depth < MAX_ALIAS_DEPTH && current.command && !Object.hasOwn(TRIGGERS, current.command); depth++) {
        const alias = await ask(current, ['config', '--get', `alias.${current.command}`]);
        if (!alias || alias.startsWith('!'))
            break;
        const words = (alias.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
        current = split([...current.globals, ...words, ...current.args]);
    }
    return current;
}
/** Undefined outside a repository. */
async function settingOf(invocation) {
    const [gitDir, workTree, logging] = await Promise.all([
        ask(invocation, ['rev-parse', '--absolute-git-dir']),
        ask(invocation, ['rev-parse', '--show-toplevel']),
        ask(invocation, ['config', '--type=bool', '--get', 'core.backupLog']),
    ]);
    if (!external_node_path_default().isAbsolute(gitDir))
        return undefined;
    const { globals } = invocation;
    const cwd = realPath(external_node_path_default().resolve(...globals.filter((_, position) => globals[position - 1] === '-C')));
    const layout = {
        gitDir: realPath(gitDir),
        commonDir: commonDirOf(realPath(gitDir)),
        workTree: workTree ? realPath(workTree) : undefined,
    };
    return { layout, cwd, logging: logging === 'true' };
}
/** The arguments that are not options. Some are options' values, which does no harm where they are only tried. */
function operands(args) {
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    return [...args.slice(0, end).filter((arg) => arg === '-' || !arg.startsWith('-')), ...args.slice(end + 1)];
}
/** True for `-f`, also within `-qf`, or for a long option that starts like `long`. */
function hasOption(args, letters, ...long) {
    const options = args.slice(0, args.includes('--') ? args.indexOf('--') : args.length);
    return options.some((arg) => (/^-[^-]/.test(arg) && [...letters].some((letter) => arg.includes(letter))) ||
        long.some((start) => arg.startsWith(start)));
}

;// CONCATENATED MODULE: ./src/options/values.ts



/* Parsers for values as people type them. Each throws a Problem, to which the input's name is added. */
class Problem extends Error {
}
const MAX_LIST_ITEMS = 10_000;
function unquoted(text) {
    const trimmed = text.trim();
    return /^("[^"]*"|'[^']*'|`[^`]*`|\u201c.*\u201d|\u2018.*\u2019)$/s.test(trimmed) ? trimmed.slice(1, -1).trim() : trimmed;
}
const BOOLEANS = {
    yes: 'true',
    on: 'true',
    y: 'true',
    1: 'true',
    no: 'false',
    off: 'false',
    n: 'false',
    0: 'false',
};
function values_choice(values, aliases = {}) {
    return (text) => {
        const typed = unquoted(text)
            .toLowerCase()
            .replace(/[\s_]+/g, '-');
        const meant = Object.hasOwn(BOOLEANS, typed) ? BOOLEANS[typed] : typed;
        const value = values.find((candidate) => candidate === meant) ??
            (Object.hasOwn(aliases, meant) ? aliases[meant] : undefined);
        if (value)
            return value;
        throw new Problem(`${quoted(text)} is not one of ${values.join(', ')}.${suggestion(typed, values)}`);
    };
}
function values_boolean(text) {
    return values_choice(['true', 'false'])(text) === 'true';
}
function integer(least, most) {
    return (text) => {
        const digits = unquoted(text)
            .replace(/[,_ ](?=\d{3}\b)/g, '')
            .replace(/\.0+$/, '');
        if (/^\+?\d+$/.test(digits) && Number(digits) >= least && Number(digits) <= most)
            return Number(digits);
        throw new Problem(`${quoted(text)} is not a whole number from ${least} to ${text_grouped(most)}.`);
    };
}
const DAY = 86_400;
const UNITS = [
    [/^(s|secs?|seconds?)$/, 1],
    [/^(m|mins?|minutes?)$/, 60],
    [/^(h|hrs?|hours?)$/, 3600],
    [/^(d|days?)$/, DAY],
    [/^(w|wks?|weeks?)$/, 7 * DAY],
    [/^(mo|months?)$/, 30 * DAY],
    [/^(y|yrs?|years?)$/, 365 * DAY],
];
/** In seconds. `bareUnit` is what a number without a unit means, where that is not a guess. */
function duration(bareUnit) {
    return (text) => {
        const typed = unquoted(text)
            .toLowerCase()
            .replace(/[. ]ago$/, '');
        if (['now', 'all', '0'].includes(typed))
            return 0;
        if (typed === 'never')
            return Infinity;
        if (/^\d{4}-\d\d-\d\d/.test(typed) && Date.parse(unquoted(text)) <= Date.now())
            return (Date.now() - Date.parse(unquoted(text))) / 1000;
        if (bareUnit && /^\d+(\.\d+)?$/.test(typed))
            return Number(typed) * bareUnit;
        let seconds = 0;
        const rest = typed
            .slice(0, 200)
            .replace(/(\d+(?:\.\d+)?)[ .]*([a-z]+)[ .,]*/g, (_, count, unit) => {
            seconds += Number(count) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN);
            return '';
        });
        if (rest === '' && typed !== '' && !Number.isNaN(seconds))
            return seconds;
        throw new Problem(`${quoted(text)} is not a length of time. Write a number and a unit, such as 30m, 12h, 7d or '2 weeks'.`);
    };
}
function timeout(text) {
    const seconds = duration(1)(text);
    if (seconds >= 1 && seconds <= DAY)
        return seconds;
    throw new Problem(`${quoted(text)} is not between 1 second and 1 day.`);
}
function days(text) {
    const count = Math.ceil(duration(DAY)(text) / DAY);
    if (count <= 400)
        return count;
    throw new Problem(`${quoted(text)} is more than 400 days, the most that GitHub allows.`);
}
/** In bytes. `MB` is decimal; `MiB` and git's `m` are binary. */
function size(text) {
    const typed = unquoted(text)
        .toLowerCase()
        .replace(/[,_](?=\d{3}\b)/g, '');
    if (['unlimited', 'none'].includes(typed))
        return Number.MAX_SAFE_INTEGER;
    const [, count, prefix = '', suffix] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(ib|b|bytes?)?$/.exec(typed) ?? [];
    if (count)
        return Math.floor(Number(count) * (suffix === 'b' ? 1000 : 1024) ** (prefix ? 'kmgt'.indexOf(prefix) + 1 : 0));
    throw new Problem(`${quoted(text)} is not a size. Write it like 500k, '100 MiB' or 2GB.`);
}
function line(text) {
    const value = unquoted(text);
    if (/[\x00-\x1f]/.test(value) || value.length > 4096)
        throw new Problem(`${quoted(text)} must be one line of at most 4,096 characters.`);
    return value;
}
function withHome(file) {
    return /^~($|[\\/])/.test(file) ? external_node_path_default().join(external_node_os_default().homedir(), file.slice(1)) : file;
}
/** Still relative, if it was. */
function filePath(text) {
    const value = line(text);
    const variable = /^(\$\{?\w+\}?|%\w+%)([\\/]|$)/.exec(value)?.[1];
    if (variable)
        throw new Problem(`${quoted(text)} starts with ${variable}, which is not expanded here. Use an expression such as \${{ runner.temp }}.`);
    return withHome(value);
}
function jsonArray(text) {
    try {
        const value = text.startsWith('[') ? JSON.parse(text) : undefined;
        if (!Array.isArray(value))
            return undefined;
        if (value.every((item) => typeof item === 'string'))
            return value;
    }
    catch {
        return undefined;
    }
    throw new Problem('the JSON array may hold only strings. Put each item in double quotes.');
}
/** One item per line, with or without bullets and quotes. A JSON array is taken to the letter. */
function list(text, separator = /,\s+|,$/) {
    const lines = (/^\[[^[\]]*[,"'/][^[\]]*\]$|^\[[\w.]{3,}\]$/.test(text) ? text.slice(1, -1) : text)
        .split(/[\r\n]+/)
        .map((item) => item.trim().replace(/^[-*\u2022]\s+/, ''))
        .filter((item) => !/^#(\s|$)/.test(item));
    const split = (item) => /^("[^"]*"|'[^']*')$/.test(item) ? [item] : item.replace(/(["']),(?=["'])/g, '$1, ').split(separator);
    const items = (jsonArray(text) ?? lines.flatMap(split).map(unquoted)).filter(Boolean);
    if (items.length > MAX_LIST_ITEMS)
        throw new Problem(`it has ${text_plural(items.length, 'item')}, and the limit is ${text_grouped(MAX_LIST_ITEMS)}. Use a glob.`);
    if (items.some((item) => item.length > 4096 || item.includes('\0')))
        throw new Problem('an item is longer than 4,096 characters, or holds a NUL.');
    return items;
}
function selectors(text) {
    const items = jsonArray(text)
        ? list(text)
        : list(text).flatMap((item) => (/[\\/]/.test(item) ? [item] : item.split(',').filter(Boolean)));
    return items.map((item) => withHome(item).replace(/(?<=[^\\/:])[\\/]+$/, ''));
}
function patterns(text) {
    const items = list(text);
    if (items.some((item) => /[\r\n]/.test(item)))
        throw new Problem('a pattern cannot hold a line break.');
    return items;
}
function serverUrl(text) {
    const value = line(text);
    const withScheme = value.includes('://') ? value : `https://${value}`;
    const url = URL.canParse(withScheme) ? new URL(withScheme) : undefined;
    if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password)
        return `${url.origin}${url.pathname}`.replace(/\/+$/, '');
    throw new Problem('it is not an http or https URL without a user or password. Write it like https://git.example.com.');
}
function matching(pattern, expected) {
    return (text) => {
        const value = line(text);
        if (pattern.test(value))
            return value;
        throw new Problem(`${quoted(text)} is not ${expected}.`);
    };
}

;// CONCATENATED MODULE: ./src/git/config.ts

/** Git's config, read once. Section and variable names in keys are lower case. */
class Config {
    entries;
    values;
    /** `entries` are in git's order, and a key may come more than once. */
    constructor(entries) {
        this.entries = entries;
        this.values = new Map(entries);
    }
    /** `source` narrows what is read, as in `['--file', path]`. */
    static async read(git, source = []) {
        const entries = [];
        await git.each(['config', ...source, '--null', '--list'], '\0', (record) => {
            const [key = '', ...value] = fromBytePath(record).split('\n');
            entries.push([key, value.length > 0 ? value.join('\n') : 'true']);
        });
        return new Config(entries);
    }
    get(key) {
        return this.values.get(key);
    }
    isTrue(key) {
        return /^(true|yes|on|[1-9]\d*)$/i.test(this.get(key) ?? '');
    }
    get hash() {
        return this.get('extensions.objectformat') === 'sha256' ? 'sha256' : 'sha1';
    }
    get isPartial() {
        return (this.get('extensions.partialclone') !== undefined ||
            this.names('remote', 'promisor').some((name) => this.isTrue(`remote.${name}.promisor`)));
    }
    /** The `<name>` of every `<section>.<name>.<variable>` that is set. */
    names(section, variable) {
        return [...this.values.keys()]
            .filter((key) => key.startsWith(`${section}.`) && key.endsWith(`.${variable}`))
            .map((key) => key.slice(section.length + 1, -variable.length - 1))
            .filter(Boolean);
    }
    matching(pattern) {
        return [...this.values].filter(([key]) => pattern.test(key));
    }
    /** Keeps this copy in step with a value that was just written. */
    remember(key, value) {
        this.values.set(key, value);
    }
}
/** A value or subsection name as a config file needs it. */
function configQuote(value) {
    return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}

;// CONCATENATED MODULE: ./src/system/lock.ts






/*
 * A lock is a folder that holds one file, named for its holder. It is taken by renaming a prepared
 * folder into place, which fails while another holder's file is there. A dead holder is evicted by
 * deleting that very file, so a slow waiter can never evict its successor. proper-lockfile removes
 * a stale lock by its path, which lets two waiters both take over.
 */
const HEARTBEAT_MS = 2000;
const SILENCE_MS = 10_000;
const ANNOUNCE_MS = 3000;
class LockBusy extends Failure {
}
/** Describes the live holder, evicting a dead one. */
function lockHolder(lock) {
    try {
        return liveHolder(lock);
    }
    catch (error) {
        if (isBeingDeleted(error))
            return 'a process that is just releasing it';
        throw error;
    }
}
function liveHolder(lock) {
    for (const entry of listFolder(lock)) {
        const file = external_node_path_default().join(lock, entry);
        const holder = readJson(file);
        const state = holder?.process ? processState(holder.process) : 'unknown';
        const silent = Date.now() - (lstat(file)?.mtimeMs ?? 0) > SILENCE_MS;
        if (state === 'alive' || (state === 'unknown' && (!silent || isProvablyAlive(holder?.process)))) {
            return holder?.process
                ? `${holder.label} (pid ${holder.process.pid} on ${holder.process.host})`
                : 'another process';
        }
        removeFile(file);
    }
    removeIfEmpty(lock);
    return undefined;
}
function tryToTake(lock, ticket, label) {
    const draft = makeFolder(`${lock}.${ticket}.draft`);
    try {
        external_node_fs_default().writeFileSync(external_node_path_default().join(draft, ticket), JSON.stringify({ process: identify(), label }));
        external_node_fs_default().renameSync(draft, lock);
        return true;
    }
    catch (error) {
        removeFolder(draft);
        if (hasCode(error, 'ENOTEMPTY', 'EEXIST', 'EPERM', 'EBUSY'))
            return false;
        throw error;
    }
}
async function take(lock, ticket, request) {
    const started = Date.now();
    let announced = false;
    for (let pause = 2;; pause = Math.min(pause * 1.5, 50)) {
        const holder = lockHolder(lock);
        if (!holder && tryToTake(lock, ticket, request.label))
            return;
        const waited = Date.now() - started;
        const who = holder ?? 'another process';
        if (waited >= request.timeoutSeconds * 1000) {
            throw new LockBusy(`Gave up after ${request.timeoutSeconds} s waiting for the lock ${lock}, held by ${who}. ` +
                `Let it finish, or raise 'lock-timeout'.`);
        }
        if (waited > ANNOUNCE_MS && !announced) {
            request.log.info(`Waiting for the ${external_node_path_default().basename(lock)} lock, held by ${who}`);
            announced = true;
        }
        await sleep(pause * (0.5 + Math.random()));
    }
}
async function hold(lock, request, work) {
    const ticket = `${process.pid}-${randomId()}`;
    const file = external_node_path_default().join(lock, ticket);
    await take(lock, ticket, request);
    const heartbeat = setInterval(() => external_node_fs_default().utimes(file, new Date(), new Date(), () => undefined), HEARTBEAT_MS).unref();
    try {
        return await work();
    }
    finally {
        clearInterval(heartbeat);
        removeFile(file);
        removeIfEmpty(lock);
    }
}
const queues = new Map();
/** Runs `work` while no other process, and no other caller in this one, holds `lock`. Not re-entrant. */
function withLock(lock, request, work) {
    const turn = (queues.get(lock) ?? Promise.resolve()).then(() => hold(lock, request, work));
    queues.set(lock, turn.catch(() => undefined));
    return turn;
}

;// CONCATENATED MODULE: ./src/repository/repository.ts











const STORE_VERSION = 1;
const DAY_MS = 86_400_000;
/** Names the process table that we see: one for a host, one for each container. */
function placeKey() {
    const { host, namespace } = identify();
    return digest(`${host} ${namespace}`, 8);
}
class Repository {
    layout;
    config;
    locking;
    commonDir;
    /** Our own files: locks, scratch folders, markers. */
    stateDir;
    /** Holds the scratch folders. A submodule's cache uses its owner's: Windows limits a git folder's path to 220 characters. */
    scratchHome;
    git;
    lockFiles;
    log;
    constructor(layout, config, locking) {
        this.layout = layout;
        this.config = config;
        this.locking = locking;
        this.commonDir = layout.commonDir;
        this.stateDir = this.scratchHome = external_node_path_default().join(this.commonDir, 'worktree-action');
        this.log = locking.log;
        this.lockFiles = { ...locking, commonDir: this.commonDir, hasHiddenJobs: () => this.hasHiddenJobs() };
        // `core.hooksPath` does not stop the hooks that newer git takes from config.
        const hooksOff = config.names('hook', 'command').map((name) => [`hook.${name}.enabled`, 'false']);
        this.git = new Git({ config: hooksOff, awaitLock: (file) => awaitLockFile(file, this.lockFiles) }).at(this.commonDir);
    }
    static async open(layout, locking) {
        const config = await Config.read(new Git().at(layout.commonDir));
        if (Number(config.get('worktreeaction.store')) > STORE_VERSION) {
            throw new Failure(`The store ${layout.commonDir} was made by a newer worktree-action. Upgrade, or use another 'store'.`);
        }
        return new Repository(layout, config, locking);
    }
    /** A bare repository that we made. Only there do we drop refs and collect garbage. */
    get isStore() {
        return this.config.get('worktreeaction.store') !== undefined;
    }
    get hash() {
        return this.config.hash;
    }
    get zero() {
        return zeroOid(this.hash);
    }
    get usesReftable() {
        return this.config.get('extensions.refstorage') === 'reftable';
    }
    get isPartial() {
        return this.config.isPartial;
    }
    /** Undefined for a bare repository. */
    get mainWorktree() {
        if (this.config.isTrue('core.bare'))
            return undefined;
        const configured = this.config.get('core.worktree');
        if (configured)
            return realPath(external_node_path_default().resolve(this.commonDir, configured));
        if (external_node_path_default().basename(this.commonDir) === '.git')
            return external_node_path_default().dirname(this.commonDir);
        return this.layout.gitDir === this.commonDir ? this.layout.workTree : undefined;
    }
    /** The commits whose parents are cut off. */
    shallowCommits() {
        return new Set(readLines(external_node_path_default().join(this.commonDir, 'shallow')));
    }
    lock(name, work, timeoutSeconds = this.locking.timeoutSeconds) {
        return withLock(external_node_path_default().join(this.stateDir, 'locks', name), { ...this.locking, timeoutSeconds }, work);
    }
    /** The locks with this prefix that a live process holds now. */
    heldLocks(prefix) {
        const folder = external_node_path_default().join(this.stateDir, 'locks');
        const isHeld = (name) => !name.endsWith('.draft') && lockHolder(external_node_path_default().join(folder, name)) !== undefined;
        return listFolder(folder).filter((name) => name.startsWith(prefix) && isHeld(name));
    }
    /** Sets shared config, if it differs. */
    async configure(values) {
        const lowerCased = (key) => key.replace(/^[^.]+|[^.]+$/g, (part) => part.toLowerCase());
        const pending = () => Object.entries(values).filter(([key, value]) => this.config.get(lowerCased(key)) !== value);
        if (pending().length === 0)
            return;
        await this.lock('bookkeeping', async () => {
            for (const [key, value] of pending()) {
                await this.git.run([
                    'config',
                    '--file',
                    external_node_path_default().join(this.commonDir, 'config'),
                    '--replace-all',
                    key,
                    value,
                ]);
                this.config.remember(lowerCased(key), value);
            }
        });
    }
    /** An unused path on the repository's file system. What a killed process leaves there is swept later. */
    scratchPath() {
        return external_node_path_default().join(makeFolder(external_node_path_default().join(this.scratchHome, 'tmp')), `${placeKey()}-${process.pid}-${randomId()}`);
    }
    abandonedScratch() {
        const inFolder = (name) => listFolder(external_node_path_default().join(this.stateDir, name)).map((entry) => external_node_path_default().join(this.stateDir, name, entry));
        const isOld = (file) => Date.now() - (lstat(file)?.ctimeMs ?? Date.now()) > DAY_MS;
        const makerIsDead = (file) => {
            const [place, pid] = external_node_path_default().basename(file).split('-');
            return (place === placeKey() &&
                processState({ ...identify(), pid: Number(pid), started: undefined }) === 'dead');
        };
        return [
            ...inFolder('tmp').filter((file) => makerIsDead(file) || isOld(file)),
            ...inFolder('locks').filter((file) => file.endsWith('.draft') && isOld(file)),
        ];
    }
    /** Leaves word that jobs run here, for those in other containers who cannot see our processes. */
    announcePresence() {
        const places = makeFolder(external_node_path_default().join(this.stateDir, 'places'));
        external_node_fs_default().writeFileSync(external_node_path_default().join(places, placeKey()), identify().boot ?? '');
    }
    hasHiddenJobs() {
        const places = external_node_path_default().join(this.stateDir, 'places');
        return listFolder(places).some((place) => {
            const file = external_node_path_default().join(places, place);
            if (Date.now() - (lstat(file)?.mtimeMs ?? 0) > DAY_MS)
                removeFile(file);
            return place !== placeKey() && readText(file) === (identify().boot ?? '');
        });
    }
}

;// CONCATENATED MODULE: ./src/options/commands.ts
/** Each command, with what it does in one line. */
const COMMANDS = {
    create: 'Fetch what is missing and make a worktree per ref',
    list: 'Show every worktree with its commit, branch, lock and owner',
    lock: 'Protect worktrees from removal',
    unlock: 'Lift that protection',
    move: 'Move a worktree, with its submodules',
    remove: 'Back up worktrees, then remove them',
    prune: 'Reclaim what dead jobs left, expire backups, shrink the store',
    repair: 'Reconnect worktrees that were moved by hand',
    run: 'Run a script in each worktree, in parallel',
    matrix: 'Expand ref patterns into JSON for strategy.matrix',
    backup: 'Back up worktrees now, deleting nothing',
    restore: 'Rebuild a backup or a downloaded artifact as a worktree',
    cleanup: "End the job: back up, report and remove, as the action's post step does",
};
const ALL_COMMANDS = Object.keys(COMMANDS);
const ACTION_COMMANDS = ALL_COMMANDS.filter((command) => command !== 'cleanup');
/** What people who know git or a shell type first. */
const COMMAND_HINTS = {
    add: 'create',
    checkout: 'create',
    ls: 'list',
    rm: 'remove',
    delete: 'remove',
    mv: 'move',
};
const OUTPUTS = {
    path: 'The absolute path of the first worktree.',
    ref: 'The ref of the first worktree.',
    commit: 'The commit of the first worktree.',
    'merge-base': 'The merge base of the first worktree and the `merge-base` input.',
    paths: 'JSON object of worktree name to absolute path.',
    worktrees: 'JSON array of `{name, path, ref, commit, branch, locked, reason, prunable, prunableReason, main, bare, owner}`.',
    removed: 'JSON array of the paths that were removed, or on a dry run would be.',
    backups: 'JSON array of `{id, name, changeId, files}`, where `files` is a count.',
    results: 'JSON array of `{name, exitCode, seconds}`. `exitCode` is null for a script that never started.',
    matrix: 'JSON for `strategy.matrix`: `{"include": [{name, ref, source, commit}]}`.',
    'artifact-id': 'The id of the artifact that this step uploaded.',
    'artifact-url': 'The URL of that artifact.',
};

;// CONCATENATED MODULE: ./src/backup/secrets.ts


/** Shorter text turns up in files by chance. */
const MIN_SECRET_LENGTH = 8;
function printsOf(secrets) {
    return secrets
        .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
        .map((secret) => ({ start: secret.slice(0, 4), length: secret.length, hash: digest(secret, 32) }));
}
const CREDENTIAL_FILE = new RegExp('(^|/)(' +
    [
        String.raw `\.env(\.(?!(example|sample|template|dist)$)[^/]+)?`,
        String.raw `[^/]*\.(pem|key|p12|pfx|ppk|jks|keystore|kubeconfig|tfstate)`,
        String.raw `id_(rsa|dsa|ecdsa|ed25519)`,
        String.raw `gha-creds-[^/]*\.json|credentials\.json|kubeconfig`,
        String.raw `[._]netrc|\.git-credentials|\.npmrc|\.pypirc|\.pgpass|\.htpasswd`,
        String.raw `\.aws/credentials|\.docker/config\.json|\.kube/config`,
    ].join('|') +
    ')$', 'i');
function isCredentialFile(path) {
    return CREDENTIAL_FILE.test(path);
}
const CREDENTIAL_SHAPE = new RegExp([
    String.raw `-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY`,
    String.raw `gh[pousr]_[\w.-]{30}|github_pat_\w{30}|gl(pat|cbt|dt)-[\w-]{20}`,
    String.raw `npm_[A-Za-z0-9]{36}|pypi-AgE[\w-]{40}|_auth(Token)? ?= ?["']?[\w+/=.-]{8}`,
    String.raw `A[KS]IA[A-Z0-9]{16}\b|AIza[\w-]{35}|AccountKey=[\w+/]{40}`,
    String.raw `xox[abprs]-[\w-]{20}|[sr]k_live_\w{20}|sk-(ant|proj)-[\w-]{30}`,
    String.raw `x-access-token:[\w.-]{8,500}@|(AUTHORIZATION|Authorization): [Bb]asic [\w+/]{24}`,
].join('|'));
/** Looks for secrets in content that arrives in chunks. */
class SecretScanner {
    prints;
    finding;
    tail = '';
    constructor(prints) {
        this.prints = prints;
    }
    write(chunk) {
        if (this.finding === 'job-secret')
            return this;
        const text = this.tail + chunk.toString('latin1');
        if (this.prints.some((print) => holds(text, print)))
            this.finding = 'job-secret';
        else if (!this.finding && CREDENTIAL_SHAPE.test(text))
            this.finding = 'shape';
        this.tail = text.slice(-Math.max(1024, ...this.prints.map((print) => print.length)));
        return this;
    }
}
function holds(text, { start, length, hash }) {
    for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, at + 1)) {
        if (digest(text.slice(at, at + length), 32) === hash)
            return true;
    }
    return false;
}
/** Those of the objects that hold a secret. */
async function scanObjects(git, oids, prints) {
    const list = [...oids];
    const findings = new Map();
    await readObjects(git, list, (position) => {
        const scanner = new SecretScanner(prints);
        return {
            write: (chunk) => void scanner.write(chunk),
            end: () => void (scanner.finding && findings.set(list[position] ?? '', scanner.finding)),
        };
    });
    return findings;
}
/** The worst finding in what `revisions` (rev-list's stdin form) selects. An unwanted path counts as a shape. */
async function scanHistory(git, revisions, prints, isExcluded) {
    const oids = [];
    let named = false;
    const visit = (line) => {
        const [oid = '', ...words] = line.split(' ');
        const path = words.join(' ');
        oids.push(oid);
        named ||= path !== '' && (isWithheldByName(path) || isExcluded(path));
    };
    await git.each(['rev-list', '--objects', '--stdin'], '\n', visit, { input: revisions });
    const findings = [...(await scanObjects(git, oids, prints)).values()];
    return findings.includes('job-secret') ? 'job-secret' : named ? 'shape' : findings[0];
}
/** A tracked `.npmrc` is usually plain settings, so there its content decides. */
function isWithheldByName(path) {
    return isCredentialFile(path) && !path.endsWith('.npmrc');
}

;// CONCATENATED MODULE: ./src/backup/policy.ts


const DEFAULT_MAX_SIZE = 100 * 1024 ** 2;
async function matcher(patterns) {
    if (patterns.length === 0)
        return () => false;
    const { default: ignore } = await Promise.resolve(/* import() eager */).then(__nccwpck_require__.t.bind(__nccwpck_require__, 298, 23));
    const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns.map((line) => line.replace(/^\.\//, '/')));
    return (path) => rules.ignores(fromBytePath(path));
}
/** Decides what a backup leaves out. */
class Policy {
    options;
    includes;
    excludes;
    constructor(options, includes, excludes) {
        this.options = options;
        this.includes = includes;
        this.excludes = excludes;
    }
    static async from(options) {
        return new Policy(options, await matcher(options.include), await matcher(options.exclude));
    }
    /** What rules a file out before it is read. */
    byName(path, facts) {
        if (this.excludes(path))
            return 'excluded';
        if (this.includes(path))
            return undefined;
        if (!facts.tracked && isCredentialFile(path))
            return 'credential-file';
        return facts.filtered ? 'encrypted' : undefined;
    }
    scanner() {
        return this.options.inCi ? new SecretScanner(this.options.secrets) : undefined;
    }
    /** `backup-include` overrules a shape, but never the job's own token. */
    forbids(path, finding) {
        return finding === 'job-secret' || (finding === 'shape' && !this.includes(path));
    }
}

;// CONCATENATED MODULE: ./src/worktree/job.ts





/** The variables that name a job in other CI systems. The first of each must be set. */
const JOB_VARIABLES = [
    ['CI_JOB_ID', 'CI_SERVER_HOST'],
    ['BUILD_TAG', 'NODE_NAME', 'EXECUTOR_NUMBER'],
    ['BUILDKITE_JOB_ID'],
    ['CIRCLE_WORKFLOW_JOB_ID', 'CIRCLE_NODE_INDEX'],
    ['SYSTEM_JOBID', 'BUILD_BUILDID', 'SYSTEM_JOBATTEMPT'],
    ['BITBUCKET_STEP_UUID'],
    ['TRAVIS_JOB_ID'],
];
/** The folder that holds the runner's temp folder. It is the same one in the runner's containers. */
function runnerHome(jobDir) {
    return folderIdentity(external_node_path_default().resolve(jobDir, '..', '..'));
}
/** Legs of a matrix share every variable, so the first step of a job draws a key and leaves it for the rest. */
function drawKey(jobDir) {
    const file = external_node_path_default().join(jobDir, 'key');
    if (!external_node_fs_default().existsSync(file)) {
        external_node_fs_default().mkdirSync(jobDir, { recursive: true });
        const draft = `${file}.${randomId()}`;
        external_node_fs_default().writeFileSync(draft, randomId() + randomId());
        try {
            external_node_fs_default().linkSync(draft, file);
        }
        catch (error) {
            if (!hasCode(error, 'EEXIST'))
                external_node_fs_default().renameSync(draft, file);
        }
        removeFile(draft);
    }
    return readText(file) ?? '';
}
function githubJob(env) {
    const { RUNNER_TEMP: temp, GITHUB_RUN_ID: run, GITHUB_JOB: job = 'job', RUNNER_NAME: name = '' } = env;
    if (!temp || !run)
        return undefined;
    const jobDir = external_node_path_default().resolve(temp, `worktree-action-${digest([run, env.GITHUB_RUN_ATTEMPT, job, name].join(' '), 8)}`);
    return {
        key: drawKey(jobDir),
        label: `job '${job}' of run ${run}${name && ` on ${name}`}`,
        process: findAncestor('Runner.Worker'),
        runner: { name, home: runnerHome(jobDir) ?? '', jobDir },
    };
}
/** Undefined outside CI, where worktrees have no lease. */
function currentJob(env, given = {}) {
    const variables = JOB_VARIABLES.find(([first = '']) => env[first]);
    const id = given.job ??
        (env.GITHUB_RUN_ID && env.RUNNER_TEMP
            ? undefined
            : variables?.flatMap((name) => env[name] ?? []).join(' '));
    const job = id === undefined ? githubJob(env) : { key: digest(id), label: `job '${id}'` };
    return job && given.jobPid ? { ...job, process: identify(given.jobPid) } : job;
}
/** What can be proved about another job from here. */
function jobState(other, self) {
    if (other.key === self?.key)
        return 'alive';
    const state = other.process ? processState(other.process) : 'unknown';
    const { runner } = other;
    if (state !== 'unknown' || !runner?.home)
        return state;
    if (runner.name && runner.name === self?.runner?.name && runner.home === self.runner.home)
        return 'dead';
    try {
        // Only the runner's own folder counts: a container shows another one under the same path.
        if (runnerHome(runner.jobDir) !== runner.home)
            return 'unknown';
        const keyFile = external_node_path_default().join(runner.jobDir, 'key');
        return lstat(keyFile) && external_node_fs_default().readFileSync(keyFile, 'utf8') === other.key ? 'unknown' : 'dead';
    }
    catch {
        // Another user's runner.
        return 'unknown';
    }
}

;// CONCATENATED MODULE: ./src/worktree/owner.ts





const OWNER_VERSION = 1;
const OWNER_FILE = 'worktree-action.json';
const CLEANUP_MODES = ['remove', 'keep', 'keep-on-failure', 'recycle'];
let mountPoints;
/** Containers that show different folders under one path have different mounts there. */
function viewOf(worktreePath) {
    mountPoints ??= (readProc('self/mountinfo') ?? '')
        .split('\n')
        .flatMap((line) => line
        .split(' ')[4]
        ?.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8))) ?? [])
        .sort((a, b) => b.length - a.length);
    const mountPoint = mountPoints.find((point) => point === '/' || `${worktreePath}/`.startsWith(`${point}/`));
    return (mountPoint && folderIdentity(mountPoint)) ?? external_node_os_default().hostname();
}
function siteOf(worktreePath) {
    return {
        view: viewOf(worktreePath),
        parent: folderIdentity(external_node_path_default().dirname(worktreePath)),
        folder: folderIdentity(worktreePath),
    };
}
/** False when the worktree may exist in a container although its folder is missing here. */
function isInView(owner, worktreePath) {
    const here = siteOf(worktreePath);
    return here.view === owner.site.view || (here.parent !== undefined && here.parent === owner.site.parent);
}
function readOwner(adminDir) {
    const owner = readJson(external_node_path_default().join(adminDir, OWNER_FILE));
    return typeof owner?.version === 'number' && owner.site ? owner : undefined;
}
function writeOwner(adminDir, owner) {
    writeAtomically(external_node_path_default().join(adminDir, OWNER_FILE), `${JSON.stringify(owner, undefined, 2)}\n`);
}
function tenureOf(owner, self) {
    if (!owner)
        return 'plain';
    // A record that we cannot fully read is never taken for a dead job's.
    if (owner.version > OWNER_VERSION)
        return 'live';
    if (!owner.job)
        return 'personal';
    if (owner.job.key === self?.key && !owner.kept)
        return 'mine';
    if (owner.busy?.pid !== process.pid && isProvablyAlive(owner.busy))
        return 'live';
    if (owner.kept)
        return 'kept';
    const state = jobState(owner.job, self);
    if (state !== 'unknown')
        return state === 'alive' ? 'live' : 'dead';
    return Date.now() < (owner.leaseUntil ?? Infinity) || isProvablyAlive(owner.job.process) ? 'live' : 'dead';
}

;// CONCATENATED MODULE: ./src/repository/worktree-names.ts

const MAX_NAME_LENGTH = 80;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
/** True for a name that is one plain folder on every file system. */
function isSafeName(name) {
    const plain = /^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u.test(name) && !name.endsWith('.');
    return plain && name.length <= MAX_NAME_LENGTH && !WINDOWS_DEVICE.test(name);
}
/** A name that only `key` gets, readable as `label`. */
function hashedName(label, key) {
    const readable = label
        .replaceAll('/', '--')
        .replace(/[^\w.-]+/g, '-')
        .replace(/^[.-]+/, '')
        .slice(0, 50);
    return `${readable.replace(WINDOWS_DEVICE, '$1-') || 'ref'}_${digest(key, 8)}`;
}
/**
 * The worktree name for a ref: `release/1.0` gives `release--1.0`. A ref that this would not tell
 * apart from another, even where case is folded, gets a hash of itself appended.
 */
function nameFor(shortRef) {
    const name = shortRef.replaceAll('/', '--');
    const reversible = /^[a-z0-9_./-]+$/.test(shortRef) && !/--|-\/|\/-|_[0-9a-f]{8}$/.test(shortRef);
    return reversible && isSafeName(name) ? name : hashedName(shortRef, shortRef);
}

;// CONCATENATED MODULE: ./src/options/refs.ts




/** A branch, tag, commit, glob or revision. Never anything that git could take for an option. */
function refSpec(text) {
    const spec = line(text).replace(/(?<=.)\/+$/, '');
    const name = spec.replace(/(@\{[\w .:-]+\}|[~^]\d*|\^\{\w*\})+$/, '').replace(/\[[^\]\s]+\]|[*?]/g, 'x');
    if (spec === '-' || name === '@' || (name === '' && spec.startsWith('@')) || isValidRefName(name))
        return spec;
    const why = spec.startsWith('-') ? "starts with '-', like an option" : 'is not a valid ref name';
    throw new Problem(`${quoted(text)} ${why}. Give a branch, tag, commit or glob.`);
}
function request(item) {
    if (item.startsWith('!'))
        return { spec: refSpec(item.slice(1)), exclude: true };
    const [, name, spec] = /^([^:{]*):(.*)$/s.exec(item) ?? [];
    if (name === undefined || spec === undefined)
        return { spec: refSpec(item) };
    if (!isSafeName(unquoted(name))) {
        throw new Problem(`${quoted(name)} cannot name a worktree. Use up to ${MAX_NAME_LENGTH} letters, digits, '.', '_' and '-', as in 'base: main'.`);
    }
    // An expression that came out empty, such as github.base_ref on a push, means the default as it does without a name.
    return { name: unquoted(name), spec: unquoted(spec) ? refSpec(spec) : '' };
}
function refList(text) {
    const words = (item) => {
        const bare = item.replace(/\s+#(\s.*)?$/, '');
        if (bare.includes('@{'))
            return [bare];
        // A comma without a space may be part of a branch's name, which only the remote can tell.
        const separator = /[:!*]/.test(bare) ? /[\s,]+/ : /\s+/;
        return bare
            .replace(/\s*:\s*/g, ':')
            .replace(/^!\s+/, '!')
            .split(separator)
            .filter(Boolean);
    };
    return (jsonArray(text) ? list(text) : list(text).flatMap(words).map(unquoted)).map((item) => request(item.trim()));
}
function branchName(text) {
    const name = line(text).replace(/^refs\/heads\//, '');
    if (isValidBranchName(name))
        return name;
    throw new Problem(`${quoted(text)} is not a valid branch name. See git-check-ref-format.`);
}
/** A branch's name, or `true` to mean the one that `branch` names. */
function branchOrFlag(text) {
    const word = unquoted(text).toLowerCase();
    return ['true', 'yes', 'false', 'no'].includes(word) ? word === 'true' || word === 'yes' : branchName(text);
}

;// CONCATENATED MODULE: ./src/options/table.ts






const MAKING = ['create', 'restore'];
const NETWORK = [...MAKING, 'matrix', 'prune'];
const SAVING = [...MAKING, 'remove', 'prune', 'move', 'backup', 'cleanup'];
const verbatim = (text) => text;
const OPTIONS = {
    command: {
        parse: values_choice(ACTION_COMMANDS),
        default: 'create',
        commands: ALL_COMMANDS,
        side: 'action',
        description: `What to do: ${ACTION_COMMANDS.map((command) => `\`${command}\``).join(', ')}.`,
    },
    ref: {
        parse: refList,
        commands: [...MAKING, 'matrix'],
        placeholder: 'ref',
        repeats: true,
        description: 'One per line, or a JSON array: a branch, tag, commit, full ref, `pull/7/head`, `-`, a glob, `!glob` to exclude, or `name: ref`. Empty means the commit that triggered the workflow. For `restore`, what to lay the files over if their base commit is gone.',
    },
    path: {
        parse: filePath,
        commands: MAKING,
        placeholder: 'folder',
        description: 'Where to put the worktree, for one ref only. `.` is the workspace itself.',
    },
    root: {
        parse: filePath,
        commands: ALL_COMMANDS,
        placeholder: 'folder',
        description: 'The folder for worktrees and the private store. Default: `<workspace>.worktrees`.',
    },
    detach: {
        parse: values_boolean,
        commands: ['create'],
        description: "Detach HEAD, which is the default unless a branch is asked for. `false` checks out the ref's own branch.",
    },
    branch: {
        parse: branchName,
        commands: ['create'],
        placeholder: 'name',
        description: 'Start a new branch at the ref, like `-b`.',
    },
    resetBranch: {
        parse: branchOrFlag,
        commands: ['create'],
        words: /^[^-]/,
        description: 'Create or reset the branch of this name, like `-B`. `true` means the one in `branch`.',
    },
    orphan: {
        parse: branchOrFlag,
        commands: ['create'],
        description: 'Start an empty branch of this name, with no history. `true` means the one in `branch` or `ref`.',
    },
    track: {
        parse: values_boolean,
        commands: ['create'],
        description: "Make the ref the branch's upstream. Default: when the ref is a remote's branch.",
    },
    guessRemote: {
        parse: values_boolean,
        commands: ['create'],
        description: 'With `path` and no `ref`, check out the remote branch that is named like the folder. Default: `worktree.guessRemote`.',
    },
    checkout: {
        parse: values_boolean,
        default: 'true',
        commands: ['create'],
        description: 'Write the files. `false` only registers the worktree.',
    },
    lock: {
        parse: values_boolean,
        default: 'false',
        commands: ['create'],
        description: 'Lock the worktree from the instant it exists. The lock ends with the job, unless the worktree is kept.',
    },
    reason: {
        parse: verbatim,
        commands: ['create', 'lock'],
        placeholder: 'text',
        description: 'Why the worktree is locked.',
    },
    force: {
        parse: values_choice(['false', 'true', 'locked'], { 2: 'locked', twice: 'locked' }),
        default: 'false',
        commands: [...MAKING, 'remove', 'move'],
        words: /^locked$/i,
        description: '`true` (`-f`) removes a dirty worktree, shares a branch, or takes over a worktree that git made. `locked` (`-f -f`) also overrides a lock. Both still back up.',
    },
    clean: {
        parse: values_boolean,
        default: 'true',
        commands: ['create'],
        description: 'On reuse, drop untracked and ignored files. `false` keeps the ignored ones.',
    },
    cleanup: {
        parse: values_choice(CLEANUP_MODES, { true: 'remove', false: 'keep' }),
        default: 'remove',
        commands: MAKING,
        placeholder: 'mode',
        description: "What happens to this step's worktrees at the job's end, after their backup: `remove`, `keep`, `keep-on-failure` or `recycle`.",
    },
    lease: {
        parse: duration(),
        default: '24h',
        commands: MAKING,
        placeholder: 'time',
        description: 'How long the job counts as alive where neither its life nor its death can be proved.',
    },
    guard: {
        parse: values_boolean,
        default: 'false',
        commands: ['create'],
        side: 'action',
        description: "Make `git` in the job's later steps back up whatever it would destroy.",
    },
    worktree: {
        parse: selectors,
        commands: ['list', 'lock', 'unlock', 'move', 'repair', 'remove', 'run', 'backup', 'restore', 'cleanup'],
        placeholder: 'worktree',
        repeats: true,
        description: "Names, paths, unique path endings or globs, one per line. Empty means this job's own; for `list` and `repair`, all.",
    },
    destination: {
        parse: filePath,
        commands: ['move', 'repair'],
        placeholder: 'folder',
        description: 'Where to move the worktree. For `repair`, where it was moved by hand.',
    },
    dryRun: {
        parse: values_boolean,
        default: 'false',
        commands: ['remove', 'prune'],
        description: 'Say what would go, and change nothing.',
    },
    expire: {
        parse: duration(),
        commands: ['prune'],
        placeholder: 'time',
        description: 'Prune only what has lain unused this long. Default: missing worktrees at once, idle ones after 14 days.',
    },
    backupExpire: {
        parse: duration(),
        default: '90 days',
        commands: ['prune'],
        placeholder: 'time',
        description: 'Drop backups older than this.',
    },
    backupMaxTotal: {
        parse: size,
        default: '5 GiB',
        commands: ['prune'],
        placeholder: 'size',
        description: 'Drop the oldest backups until the rest fit in this, before compression. The newest always stays.',
    },
    script: {
        parse: verbatim,
        commands: ['run'],
        placeholder: 'text',
        description: 'The script to run. It gets `WORKTREE_NAME`, `WORKTREE_REF`, `WORKTREE_COMMIT` and `WORKTREE_PATH`.',
    },
    shell: {
        parse: line,
        commands: ['run'],
        placeholder: 'shell',
        description: '`bash`, `sh`, `pwsh`, `powershell`, `cmd`, `python`, `node`, or a command with `{0}` for the script file. Default: `bash` (`pwsh` on Windows).',
    },
    maxParallel: {
        parse: integer(1, 256),
        commands: ['run'],
        placeholder: 'n',
        description: 'How many scripts run at once. Default: the number of cores, and at least 4.',
    },
    failFast: {
        parse: values_boolean,
        default: 'false',
        commands: ['run'],
        description: 'Stop the other scripts when one fails.',
    },
    shards: {
        parse: integer(1, 256),
        commands: ['matrix'],
        placeholder: 'n',
        description: 'Pack the refs into at most this many legs.',
    },
    from: {
        parse: filePath,
        commands: ['restore'],
        placeholder: 'backup',
        description: 'A backup id, a change id, `latest`, or a downloaded `artifact: full` as a folder or zip.',
    },
    repository: {
        parse: line,
        expression: 'github.repository',
        commands: ALL_COMMANDS,
        placeholder: 'repository',
        description: '`owner/name` on the server, or any git URL.',
    },
    repositoryPath: {
        parse: filePath,
        commands: ALL_COMMANDS,
        placeholder: 'folder',
        description: 'An existing clone or bare repository to attach the worktrees to.',
    },
    store: {
        parse: filePath,
        commands: ALL_COMMANDS,
        placeholder: 'folder',
        description: 'A folder of bare repositories, one per remote, that all jobs on this machine share. They must trust each other.',
    },
    token: {
        parse: (text) => {
            if (/^[\x21-\x7e]+$/.test(text))
                return text;
            throw new Problem('it holds a space, a line break or a character outside ASCII. Copy the secret again.');
        },
        expression: 'github.token',
        commands: ALL_COMMANDS,
        side: 'action',
        secret: true,
        description: 'The token to fetch with. It is sent to `github-server-url` only.',
    },
    githubServerUrl: {
        parse: serverUrl,
        commands: ALL_COMMANDS,
        placeholder: 'url',
        description: 'The server of `owner/name` and of the token. Default: the one that runs the workflow.',
    },
    fetch: {
        parse: values_boolean,
        default: 'true',
        commands: NETWORK,
        description: 'Ask the remote. `false` uses the branches as they were last fetched.',
    },
    fetchDepth: {
        // actions/checkout reads -1 as 0, and some workflows rely on it.
        parse: (text) => integer(0, 2 ** 31 - 2)(text === '-1' ? '0' : text),
        default: '1',
        commands: MAKING,
        placeholder: 'n',
        description: 'The least number of commits to have. `0` fetches all history, branches and tags.',
    },
    fetchTags: {
        parse: values_boolean,
        default: 'false',
        commands: ['create'],
        description: 'Fetch all tags too.',
    },
    filter: {
        parse: matching(/^(blob:none|blob:limit=\d+[kmgKMG]?|tree:\d+|object:type=\w+|sparse:oid=\S+|combine:\S+)$/, 'a git filter such as blob:none, blob:limit=1m or tree:0'),
        commands: ['create'],
        placeholder: 'filter',
        description: 'A partial clone filter, such as `blob:none`. It has no effect on a repository that is already full.',
    },
    sparseCheckout: {
        parse: patterns,
        commands: ['create'],
        placeholder: 'pattern',
        repeats: true,
        description: 'The folders or patterns to check out, one per line. It implies `filter: blob:none`.',
    },
    sparseCheckoutConeMode: {
        parse: values_boolean,
        default: 'true',
        commands: ['create'],
        description: 'Read `sparse-checkout` as folders. `false` reads it as `.gitignore` patterns.',
    },
    submodules: {
        parse: values_choice(['false', 'true', 'recursive']),
        default: 'false',
        commands: MAKING,
        words: /^recursive$/i,
        description: '`true` checks out submodules, `recursive` theirs too.',
    },
    lfs: {
        parse: values_boolean,
        default: 'false',
        commands: MAKING,
        description: 'Download Git LFS files. `false` leaves pointers.',
    },
    mergeBase: {
        parse: refSpec,
        commands: ['create'],
        placeholder: 'ref',
        description: 'Fetch just enough history that `git diff <ref>...HEAD` and `git merge-base` work.',
    },
    sshKey: {
        parse: verbatim,
        commands: ALL_COMMANDS,
        side: 'action',
        secret: true,
        description: 'A private key. With it, `owner/name` is fetched over SSH.',
    },
    sshKnownHosts: {
        parse: verbatim,
        commands: NETWORK,
        placeholder: 'lines',
        description: "Host keys to trust, besides the user's own and that of github.com.",
    },
    sshStrict: {
        parse: values_boolean,
        default: 'true',
        commands: NETWORK,
        description: 'Refuse a host whose key is not known.',
    },
    sshUser: {
        parse: matching(/^\w[\w.-]*$/, 'a user name'),
        default: 'git',
        commands: ALL_COMMANDS,
        placeholder: 'user',
        description: 'The SSH user for `owner/name`.',
    },
    persistCredentials: {
        parse: values_boolean,
        default: 'false',
        commands: MAKING,
        side: 'action',
        description: "Let this job's later steps fetch and push from these worktrees.",
    },
    setSafeDirectory: {
        parse: values_boolean,
        commands: ALL_COMMANDS,
        description: 'Trust a repository that belongs to another user, as in a container job. Default: `true` in CI.',
    },
    showProgress: {
        parse: values_boolean,
        default: 'true',
        commands: NETWORK,
        description: 'Report progress during long fetches.',
    },
    allowUnsafePrCheckout: {
        parse: values_boolean,
        default: 'false',
        commands: [...MAKING, 'matrix'],
        description: "Allow a fork's code under `pull_request_target` and `workflow_run`, where the job holds your secrets.",
    },
    stallTimeout: {
        parse: timeout,
        default: '60s',
        commands: NETWORK,
        placeholder: 'time',
        description: 'Give up an attempt when the server sends nothing for this long.',
    },
    lockTimeout: {
        parse: timeout,
        default: '15m',
        commands: ALL_COMMANDS,
        placeholder: 'time',
        description: 'The longest wait for a lock that another job holds.',
    },
    backup: {
        parse: values_boolean,
        default: 'true',
        commands: SAVING,
        description: 'Back up before anything is deleted or overwritten.',
    },
    backupInclude: {
        parse: patterns,
        commands: SAVING,
        placeholder: 'pattern',
        repeats: true,
        description: 'Files to back up although they are ignored or look like credentials, as `.gitignore` patterns.',
    },
    backupExclude: {
        parse: patterns,
        commands: SAVING,
        placeholder: 'pattern',
        repeats: true,
        description: 'Files to leave out, as `.gitignore` patterns.',
    },
    backupMaxSize: {
        parse: size,
        default: formatSize(DEFAULT_MAX_SIZE),
        commands: SAVING,
        placeholder: 'size',
        description: 'Leave out files larger than this.',
    },
    artifact: {
        parse: values_choice(['summary', 'full', 'none'], { true: 'summary', false: 'none' }),
        default: 'summary',
        commands: SAVING,
        placeholder: 'kind',
        description: 'What to upload: `summary` (paths and counts), `full` (content too, to restore from) or `none`.',
    },
    artifactName: {
        parse: matching(/^(?!\.+$)[^":<>|*?\\/]{1,200}$/, 'an artifact name: use up to 200 characters, and none of " : < > | * ? \\ /'),
        commands: SAVING,
        side: 'action',
        description: 'The name of the artifact. Default: `worktree-backup-<job>-<unique>`.',
    },
    retentionDays: {
        parse: days,
        commands: SAVING,
        side: 'action',
        description: "How long GitHub keeps the artifact. Default: the repository's setting.",
    },
    uploadTimeout: {
        parse: timeout,
        default: '60s',
        commands: SAVING,
        side: 'action',
        description: 'Give up the upload after this long, plus a second per megabyte.',
    },
    jobStatus: {
        parse: (text) => line(text).toLowerCase(),
        expression: 'job.status',
        commands: ['cleanup'],
        placeholder: 'status',
        description: 'How the job ended, for `keep-on-failure`. Anything but `success` is a failure. The action sets it itself.',
    },
    job: {
        parse: line,
        commands: ALL_COMMANDS,
        placeholder: 'id',
        side: 'cli',
        description: "Names the job that owns the worktrees. Default: from the CI system's variables.",
    },
    jobPid: {
        parse: integer(1, 2 ** 31 - 1),
        commands: ALL_COMMANDS,
        placeholder: 'pid',
        side: 'cli',
        description: "A process that lives as long as the job, such as the script's `$$`. Its end proves the job's.",
    },
    out: {
        parse: filePath,
        commands: SAVING,
        placeholder: 'folder',
        side: 'cli',
        description: "Write the artifact's files to this folder.",
    },
    porcelain: {
        parse: values_boolean,
        default: 'false',
        commands: ['list'],
        side: 'cli',
        description: "Print git's format for scripts. `-z` ends lines with NUL.",
    },
    json: {
        parse: values_boolean,
        default: 'false',
        commands: ALL_COMMANDS,
        side: 'cli',
        description: 'Print the outputs as one JSON object.',
    },
    quiet: {
        parse: values_boolean,
        default: 'false',
        commands: ALL_COMMANDS,
        side: 'cli',
        description: 'Print only warnings and errors (`-q`).',
    },
    verbose: {
        parse: values_boolean,
        default: 'false',
        commands: ALL_COMMANDS,
        side: 'cli',
        description: 'Say more (`-v`).',
    },
};
function optionsFor(side) {
    return Object.entries(OPTIONS)
        .filter(([, spec]) => !side || (spec.side ?? side) === side)
        .map(([key, spec]) => ({
        ...spec,
        key,
        name: key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`),
    }));
}

;// CONCATENATED MODULE: ./src/cli/arguments.ts







const SHORT_FLAGS = {
    b: 'branch',
    B: 'reset-branch',
    d: 'detach',
    f: 'force',
    n: 'dry-run',
    q: 'quiet',
    v: 'verbose',
};
const SECRET_VARIABLES = {
    token: 'WORKTREE_ACTION_TOKEN',
    'ssh-key': 'WORKTREE_ACTION_SSH_KEY',
};
/** The inputs that a command's plain arguments stand for, in order. The last takes the rest if it is a list. */
const OPERANDS = {
    create: ['ref'],
    matrix: ['ref'],
    move: ['worktree', 'destination'],
    restore: ['from', 'path'],
    prune: [],
};
function changeFolder(from, to) {
    const folder = external_node_path_default().resolve(from, to ?? '');
    if (to === undefined || !external_node_fs_default().statSync(folder, { throwIfNoEntry: false })?.isDirectory())
        throw new UsageError(`-C needs an existing folder${to ? `, and ${quoted(to)} is not one` : ''}.`);
    return realPath(folder);
}
function commandNamed(word) {
    const command = ALL_COMMANDS.find((name) => name === word.toLowerCase());
    if (command)
        return command;
    const hint = Object.hasOwn(COMMAND_HINTS, word)
        ? ` Did you mean '${COMMAND_HINTS[word]}'?`
        : suggestion(word, [...ALL_COMMANDS, 'git', 'help']);
    throw new UsageError(`${quoted(word)} is not a command.${hint} See 'worktree-action --help'.`);
}
class ArgumentReader {
    rest;
    options = new Map(optionsFor('cli').map((option) => [option.name, option]));
    values = new Map();
    operands = [];
    result = {
        cwd: realPath('.'),
        inputs: new Map(),
        help: false,
        version: false,
        nulTerminated: false,
    };
    constructor(rest) {
        this.rest = rest;
    }
    read() {
        const { result, rest } = this;
        for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
            if (word === '--')
                this.operands.push(...rest.splice(0));
            else if (word === '--help' || (word === 'help' && !result.command))
                result.help = true;
            else if (word === '--version' || (word === 'version' && !result.command))
                result.version = true;
            else if (word.startsWith('--'))
                this.longFlag(word);
            else if (/^-./.test(word))
                this.shortFlags(word);
            else if (result.command)
                this.operands.push(word);
            else
                result.command = commandNamed(word);
        }
        if (result.command && !result.help)
            this.assignOperands(result.command);
        for (const [name, values] of this.values)
            result.inputs.set(name, this.combine(name, values));
        return result;
    }
    combine(name, values) {
        if (name === 'force' && values.filter((value) => value === 'true').length > 1)
            return 'locked';
        // The shell has already split these, so a comma in a path is part of it.
        if (name === 'worktree' && values.some((value) => /[\\/]/.test(value) && !value.startsWith('[')))
            return JSON.stringify(values.flatMap((value) => value.split(/\r?\n/)));
        return this.options.get(name)?.repeats ? values.join('\n') : (values.at(-1) ?? '');
    }
    add(name, value) {
        this.values.set(name, [...(this.values.get(name) ?? []), value]);
    }
    assignOperands(command) {
        const names = OPERANDS[command] ?? ['worktree'];
        const isMoveByFlag = command === 'move' && this.values.has('worktree');
        const open = isMoveByFlag ? names.slice(1) : names;
        for (const [position, word] of this.operands.entries()) {
            const name = names.length === 1 ? names[0] : open[position];
            if (!name)
                throw new UsageError(`${quoted(word)} is one argument too many for '${command}'. See 'worktree-action ${command} --help'.`);
            this.add(name, word);
        }
    }
    valueFor(option, flag) {
        const [next] = this.rest;
        if (option.placeholder || flag === '-B') {
            if (next === undefined)
                throw new UsageError(`${flag} needs a value: ${flag} <${option.placeholder ?? 'name'}>.`);
        }
        else if (next === undefined ||
            !(/^(true|false)$/i.test(next) || (flag.startsWith('--') && option.words?.test(next))))
            return 'true';
        return this.rest.shift();
    }
    longFlag(word) {
        const [, name = '', value] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
        const option = this.options.get(name);
        const negated = this.options.get(name.replace(/^no-/, ''));
        if (option)
            return this.add(name, value ?? this.valueFor(option, `--${name}`));
        if (negated && !negated.placeholder && value === undefined)
            return this.add(negated.name, 'false');
        if (Object.hasOwn(SECRET_VARIABLES, name))
            throw new UsageError(`--${name} would show a secret to every process. Set ${SECRET_VARIABLES[name]} instead.`);
        if (optionsFor('action').some((other) => other.name === name))
            throw new UsageError(`--${name} exists only as an input of the GitHub Action. Leave it out.`);
        throw new UsageError(`${quoted(`--${name}`)} is not a flag.${suggestion(name, this.options.keys(), '--')} See 'worktree-action ${this.result.command ?? '<command>'} --help'.`);
    }
    shortFlags(word) {
        for (const [position, letter] of [...word.slice(1)].entries()) {
            const attached = word.slice(position + 2);
            const option = this.options.get(SHORT_FLAGS[letter] ?? '');
            if (letter === 'C')
                return void (this.result.cwd = changeFolder(this.result.cwd, attached || this.rest.shift()));
            if (option && 'bB'.includes(letter))
                return this.add(option.name, attached || this.valueFor(option, `-${letter}`));
            if (letter === 'h')
                this.result.help = true;
            else if (letter === 'z')
                this.result.nulTerminated = true;
            else if (option)
                this.add(option.name, 'true');
            else
                throw new UsageError(`${quoted(`-${letter}`)} is not a flag.${word.length > 3 ? suggestion(word.slice(1), this.options.keys(), '--') : ''} See 'worktree-action --help'.`);
        }
    }
}
function readArguments(argv) {
    return new ArgumentReader([...argv]).read();
}

;// CONCATENATED MODULE: ./src/repository/url.ts




const SCP_LIKE = /^(?:[^@/\s]+@)?([^:/\\\s]{2,}):(?!\/\/|:)(.+)$/;
function trimPath(text) {
    return text.replace(/^\/+|\/+$/g, '').replace(/\/?\.git$/, '');
}
function parseAddress(url) {
    const scp = SCP_LIKE.exec(url);
    if (scp)
        return { transport: 'ssh', host: (scp[1] ?? '').toLowerCase(), port: '', path: trimPath(scp[2] ?? '') };
    if (/^[a-z][a-z0-9+.-]+:\/\//i.test(url) && !url.startsWith('file://') && URL.canParse(url)) {
        const { protocol, hostname, port, pathname } = new URL(url);
        const transport = /^https?:$/.test(protocol) ? 'http' : protocol.includes('ssh') ? 'ssh' : 'other';
        return { transport, host: hostname.toLowerCase(), port, path: trimPath(pathname) };
    }
    return { transport: 'local', host: '', port: '', path: trimPath(realPath(url.replace(/^file:\/\//, ''))) };
}
/** True for two URLs of one repository, over HTTPS or SSH, with or without `.git`. */
function sameRepository(a, b) {
    const [one, other] = [parseAddress(a), parseAddress(b)];
    const samePort = one.transport !== other.transport || one.port === other.port;
    return one.host === other.host && samePort && one.path.toLowerCase() === other.path.toLowerCase();
}
function httpOrigin(url) {
    return parseAddress(url).transport === 'http' ? new URL(url).origin : undefined;
}
function withoutCredentials(url) {
    return url.replace(/^(https?:\/\/)[^/]*@/i, '$1');
}
/** The URL for the `repository` input: `owner/name`, a git URL, or a path. */
function repositoryUrl(repository, server, base) {
    const refuse = (problem) => {
        throw badInput('repository', `${quoted(redact(repository))} ${problem}`);
    };
    if (/^-|[\x00-\x1f]|^[\w+.-]+::/.test(repository))
        refuse('is not a repository. Give owner/name or a git URL.');
    if (withoutCredentials(repository) !== repository)
        refuse("holds a user or password. Leave it out and use 'token'.");
    if (external_node_path_default().isAbsolute(repository) || /^\.\.?([\\/]|$)/.test(repository))
        return external_node_path_default().resolve(base, repository);
    if (repository.includes(':'))
        return repository.replace(/\/+$/, '');
    const name = trimPath(repository);
    if (!/^[\w.-]+(\/[\w.-]+)+$/.test(name) || name.split('/').includes('..')) {
        refuse('is not a repository. Give owner/name, a git URL, or a path that starts with ./');
    }
    return server.sshUser
        ? `${server.sshUser}@${new URL(server.url).hostname}:${name}.git`
        : `${server.url}/${name}`;
}
/** Resolves a submodule's `../x` against its superproject's URL, as git does. */
function resolveRelativeUrl(url, base) {
    if (!/^\.\.?\//.test(url))
        return url;
    let result = base.replace(/\/+$/, '');
    let joint = '/';
    const parts = url.split('/');
    while (parts[0] === '.' || parts[0] === '..') {
        if (parts.shift() === '.')
            continue;
        const cut = Math.max(result.lastIndexOf('/'), result.lastIndexOf('\\'), result.lastIndexOf(':'));
        joint = result[cut] === ':' ? ':' : '/';
        result = result.slice(0, cut);
    }
    return result + joint + parts.join('/');
}

;// CONCATENATED MODULE: ./src/repository/credentials.ts








/** GitHub's published host key, so that `ssh-key` works there without `ssh-known-hosts`. */
const GITHUB_HOST_KEY = 'github.com ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl';
function basicCredential(user, token) {
    return Buffer.from(`${user}:${token}`).toString('base64');
}
/** Every form in which these credentials could turn up in text. */
function secretForms({ token, tokenUser, sshKey, }) {
    // Inside longer base64 text, the token may start at any of three offsets.
    const inBase64 = (offset) => {
        const rest = Buffer.from(token ?? '').subarray(offset);
        return rest.subarray(0, rest.length - (rest.length % 3)).toString('base64');
    };
    const encoded = token
        ? [
            token,
            basicCredential(tokenUser, token),
            ...[0, 1, 2].map(inBase64).filter((form) => form.length >= 16),
        ]
        : [];
    // A key's first lines are the same in every key of its type.
    const keyLines = (sshKey ?? '')
        .split(/\r?\n/)
        .slice(3)
        .filter((line) => line.length >= 40 && !line.startsWith('-'));
    return [...encoded.map((form) => form.replace(/=+$/, '')), ...keyLines];
}
/** Hands git the token or key through its environment. */
class Credentials {
    options;
    /** Git repeats an extra header at whichever host a redirect names, so one is only followed without it. */
    followsRedirects = false;
    sshCommand;
    /** The repository itself is reached over SSH, so SSH URLs are not turned into HTTPS ones. */
    usesSsh = false;
    constructor(options) {
        this.options = options;
        secretForms(options).forEach(registerSecret);
    }
    /** Writes the SSH key and known hosts below `tempDir`, if there are any. */
    async prepare(tempDir) {
        const { sshKey, sshKnownHosts, sshStrict, stallTimeout } = this.options;
        if (this.sshCommand || (!sshKey && !sshKnownHosts && sshStrict))
            return;
        const folder = makeFolder(external_node_path_default().join(tempDir(), `ssh-${randomId()}`));
        const [key, hosts] = [external_node_path_default().join(folder, 'key'), external_node_path_default().join(folder, 'known_hosts')];
        const hostFiles = [hosts, external_node_path_default().join(external_node_os_default().homedir(), '.ssh', 'known_hosts')].map((file) => `"${withSlashes(file)}"`);
        const settings = [
            'BatchMode=yes',
            `ConnectTimeout=${Math.ceil(stallTimeout)}`,
            `StrictHostKeyChecking=${sshStrict ? 'yes' : 'no'}`,
            'CheckHostIP=no',
            `UserKnownHostsFile=${hostFiles.join(' ')}`,
            ...(sshKey ? ['IdentitiesOnly=yes', `IdentityFile="${withSlashes(key)}"`] : []),
        ];
        this.sshCommand = `ssh ${settings.map((setting) => `-o ${shellQuote(setting)}`).join(' ')}`;
        external_node_fs_default().writeFileSync(hosts, `${sshKnownHosts ?? ''}\n${GITHUB_HOST_KEY}\n`);
        if (!sshKey)
            return;
        external_node_fs_default().writeFileSync(key, `${sshKey.replaceAll('\r', '').trim()}\n`, { mode: 0o600 });
        // OpenSSH for Windows refuses a key that others may read.
        if (isWindows)
            await runTool('icacls', [key, '/inheritance:r', '/grant:r', `${external_node_os_default().userInfo().username}:F`]);
    }
    hasTokenFor(url) {
        return Boolean(this.options.token) && httpOrigin(url) === httpOrigin(this.options.serverUrl);
    }
    /** Switches to answering challenges, which git does per host. False if that was done already. */
    allowRedirects() {
        const changed = !this.followsRedirects;
        this.followsRedirects = true;
        return changed;
    }
    /** The config that authenticates. `url` is the repository about to be reached. */
    config(url, shellToken = '"$WORKTREE_ACTION_TOKEN"') {
        const { token, tokenUser, serverUrl, sshKey } = this.options;
        const { origin, hostname } = new URL(serverUrl);
        const entries = this.sshCommand ? [['core.sshCommand', this.sshCommand]] : [];
        if (!token)
            return entries;
        // The most specific URL wins, so the repository's own must be named too.
        const scopes = [`${origin}/`, ...(url && this.hasTokenFor(url) && !url.includes('@') ? [url] : [])];
        for (const scope of scopes) {
            // Headers add up. An empty one drops those of actions/checkout, as servers reject two.
            entries.push([`http.${scope}.extraheader`, '']);
            if (this.followsRedirects)
                continue;
            entries.push([`http.${scope}.extraheader`, `Authorization: basic ${basicCredential(tokenUser, token)}`]);
            entries.push([`http.${scope}.followRedirects`, 'false']);
        }
        entries.push([`credential.${origin}.helper`, '']);
        if (this.followsRedirects) {
            const answer = `printf 'username=%s\\npassword=%s\\n' ${shellQuote(tokenUser)} ${shellToken}`;
            entries.push([`credential.${origin}.helper`, `!f() { ${answer}; }; f`]);
        }
        const sshPrefixes = sshKey || this.usesSsh ? [] : [`git@${hostname}:`, `ssh://git@${hostname}/`];
        return [...entries, ...sshPrefixes.map((prefix) => [`url.${serverUrl}/.insteadOf`, prefix])];
    }
    /** Config that works without this process, for as long as `folder` exists. */
    async persistIn(folder, url) {
        const lasting = new Credentials(this.options);
        lasting.followsRedirects = this.followsRedirects;
        lasting.usesSsh = this.usesSsh;
        await lasting.prepare(() => folder);
        const tokenFile = external_node_path_default().join(folder, 'token');
        if (this.followsRedirects)
            external_node_fs_default().writeFileSync(tokenFile, this.options.token ?? '', { mode: 0o600 });
        return lasting.config(url, `"$(cat ${shellQuote(withSlashes(tokenFile))})"`);
    }
    /** Everything that a git command needs to reach `url`. */
    gitSettings(url) {
        const { stallTimeout, interactive, token } = this.options;
        const seconds = String(Math.ceil(stallTimeout));
        return {
            config: [
                ...this.config(url),
                ['http.lowSpeedLimit', '1'],
                ['http.lowSpeedTime', seconds],
                ['lfs.activitytimeout', seconds],
            ],
            env: {
                ...(interactive ? {} : { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' }),
                ...(this.sshCommand ? { GIT_SSH_COMMAND: this.sshCommand } : {}),
                ...(this.followsRedirects ? { WORKTREE_ACTION_TOKEN: token } : {}),
            },
        };
    }
}

;// CONCATENATED MODULE: ./src/commands/ci.ts


const GITHUB_USER = 'x-access-token';
/** Each token goes with the server that issued it. */
function serverOf({ side, env }, options) {
    const github = options.githubServerUrl ?? env.GITHUB_SERVER_URL?.replace(/\/+$/, '');
    const serverUrl = github || 'https://github.com';
    if (side === 'action')
        return { serverUrl, token: options.token, tokenUser: GITHUB_USER };
    if (options.token) {
        const named = options.githubServerUrl ??
            (options.repository?.includes('://') ? httpOrigin(options.repository) : undefined);
        const ofJob = github || env.CI_SERVER_URL || (env.GIT_URL && httpOrigin(env.GIT_URL));
        return {
            serverUrl: named ?? (ofJob || serverUrl),
            token: options.token,
            tokenUser: env.WORKTREE_ACTION_TOKEN_USER || GITHUB_USER,
        };
    }
    if (!github && env.CI_SERVER_URL)
        return { serverUrl: env.CI_SERVER_URL, token: env.CI_JOB_TOKEN, tokenUser: 'gitlab-ci-token' };
    return { serverUrl, token: env.GITHUB_TOKEN || env.GH_TOKEN || undefined, tokenUser: GITHUB_USER };
}
function jobSource(host, options) {
    const { env, workspace } = host;
    const server = {
        url: serverOf(host, options).serverUrl,
        sshUser: options.sshKey ? options.sshUser : undefined,
    };
    const isOwn = options.repository?.toLowerCase() === env.GITHUB_REPOSITORY?.toLowerCase() && host.side === 'action';
    const url = options.repository && !isOwn ? repositoryUrl(options.repository, server, workspace) : undefined;
    const elsewhere = env.CI_PROJECT_URL
        ? `${env.CI_PROJECT_URL}.git`
        : env.GIT_URL && withoutCredentials(env.GIT_URL);
    const own = env.GITHUB_REPOSITORY || elsewhere;
    const commit = (env.GITHUB_REPOSITORY ? env.GITHUB_SHA : (env.CI_COMMIT_SHA ?? env.GIT_COMMIT)) ?? '';
    // After a merged pull request, GitHub gives the branch without `refs/heads/`.
    const ref = env.GITHUB_REF && (env.GITHUB_REF.startsWith('refs/') ? env.GITHUB_REF : `refs/heads/${env.GITHUB_REF}`);
    return {
        url,
        jobUrl: own ? repositoryUrl(own, server, workspace) : undefined,
        trigger: isOid(commit) ? { commit, ref: ref || undefined } : undefined,
    };
}

;// CONCATENATED MODULE: ./src/commands/context.ts








function worktreeOutputs(worktrees) {
    const usable = worktrees.filter(({ bare }) => !bare);
    const [first] = usable;
    // Where jobs share names, this job's worktree has the last word.
    const ordered = usable.toSorted((a, b) => Number(a.owner?.state === 'mine') - Number(b.owner?.state === 'mine'));
    return {
        path: first?.path ?? '',
        ref: first?.ref ?? '',
        commit: first?.commit ?? '',
        paths: Object.fromEntries(ordered.map(({ name, path: folder }) => [name, folder])),
        worktrees,
    };
}
/** A list that the steps of one job share, in the job's temp folder. */
function jobList(job, name) {
    const file = job?.runner && external_node_path_default().join(job.runner.jobDir, name);
    const read = () => (file ? [...new Set(readLines(file))] : []);
    return {
        read,
        add(lines) {
            const known = read();
            const fresh = lines.filter((line) => !known.includes(line));
            if (!file || fresh.length === 0)
                return;
            // A step may have emptied the temp folder.
            makeFolder(external_node_path_default().dirname(file));
            external_node_fs_default().appendFileSync(file, `${fresh.join('\n')}\n`);
        },
    };
}
/** Everything that one command needs. */
class Context {
    host;
    options;
    session;
    credentials;
    locking;
    temp;
    constructor(host, options, session, credentials) {
        this.host = host;
        this.options = options;
        this.session = session;
        this.credentials = credentials;
        this.locking = {
            label: `'${options.command}'${host.job ? ` of ${host.job.label}` : ''}`,
            timeoutSeconds: options.lockTimeout,
            log: host.log,
        };
    }
    static async create(host, options) {
        const { env, job, step, log } = host;
        const inCi = host.side === 'action' || job !== undefined || /^(true|1)$/i.test(env.CI ?? '');
        const credentials = new Credentials({ ...options, ...serverOf(host, options), interactive: !inCi });
        const ambient = [env.GITHUB_TOKEN, env.ACTIONS_RUNTIME_TOKEN, env.CI_JOB_TOKEN].flatMap((token) => secretForms({ token, tokenUser: 'x-access-token' }));
        // The post step and the guard are not given this step's token, yet must keep it out of backups.
        const shared = jobList(job, 'secret-prints');
        const own = printsOf([...secretForms(credentials.options), ...ambient]).map((print) => JSON.stringify(print));
        shared.add(own);
        const policy = {
            enabled: options.backup,
            include: options.backupInclude ?? [],
            exclude: options.backupExclude ?? [],
            maxSize: options.backupMaxSize,
            inCi,
            secrets: [...new Set([...own, ...shared.read()])].map((line) => JSON.parse(line)),
        };
        const session = {
            job,
            step,
            log,
            workspace: host.workspace,
            policy: await Policy.from(policy),
            origin: { job: job?.key, step },
            backups: [],
        };
        return new Context(host, options, session, credentials);
    }
    get log() {
        return this.host.log;
    }
    get inCi() {
        return this.session.policy.options.inCi;
    }
    /** A private folder that ends with this command. */
    tempDir() {
        return (this.temp ??= external_node_fs_default().mkdtempSync(external_node_path_default().join(this.host.job?.runner?.jobDir ?? external_node_os_default().tmpdir(), 'worktree-action-')));
    }
    resolve(file) {
        return external_node_path_default().resolve(this.host.workspace, file);
    }
    willChange(repository) {
        this.host.willChange?.(repository.commonDir);
    }
    dispose() {
        if (this.temp)
            removeFolder(this.temp);
    }
}

;// CONCATENATED MODULE: ./src/git/pass-through.ts





const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
/** Node decodes its arguments as UTF-8. Where that lost bytes, a shell passes on the originals. */
function commandFor(args) {
    if (!hasProcFs || !args.some((arg) => arg.includes('\ufffd')))
        return [gitProgram(), args];
    const raw = external_node_fs_default().readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1);
    const originals = new Map(raw.map((bytes) => [Buffer.from(bytes, 'latin1').toString(), bytes]));
    const octal = (arg) => [...Buffer.from(originals.get(arg) ?? arg, 'latin1')]
        .map((byte) => `\\${byte.toString(8).padStart(3, '0')}`)
        .join('');
    // The final `x` keeps the shell from dropping trailing line feeds.
    const script = 'git=$1; shift; for a do shift; a=$(printf "${a}x"); set -- "$@" "${a%x}"; done; exec "$git" "$@"';
    return ['/bin/sh', ['-c', script, 'sh', gitProgram(), ...args.map(octal)]];
}
/** Runs the user's own git command, with their terminal, input and environment. */
function passThrough(args) {
    const [program, argv] = commandFor(args);
    const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
    const allowed = foldersWithoutGuard();
    const unguarded = (process.env.PATH ?? '')
        .split((external_node_path_default()).delimiter)
        .filter((folder) => !external_node_path_default().isAbsolute(folder) || allowed.includes(folder));
    const child = (0,external_node_child_process_.spawn)(program, argv, {
        stdio: 'inherit',
        env: { ...process.env, [pathName]: unguarded.join((external_node_path_default()).delimiter) },
    });
    const forward = (signal) => void child.kill(signal);
    for (const signal of FORWARDED)
        process.on(signal, forward);
    return new Promise((resolve, reject) => child.on('error', reject).on('exit', (code, signal) => resolve({ code, signal }))).finally(() => {
        for (const signal of FORWARDED)
            process.off(signal, forward);
    });
}
/** Ends this process the way git ended. */
function endLike({ code, signal }) {
    process.exitCode = code ?? 128;
    if (!signal)
        return;
    // Node ignores SIGPIPE; adding and removing a listener brings back the default.
    const ignore = () => undefined;
    if (signal === 'SIGPIPE')
        process.on(signal, ignore).off(signal, ignore);
    process.kill(process.pid, signal);
}

;// CONCATENATED MODULE: ./src/worktree/registry.ts







/** The reason with which git locks a worktree while adding it. */
const INITIALIZING = 'initializing';
function adminRoot(repository) {
    return external_node_path_default().join(repository.commonDir, 'worktrees');
}
function isMain(worktree) {
    return worktree.id === '';
}
/** Reads the files that gitrepository-layout(5) documents: `git worktree list` names no admin folders. */
function readWorktree(repository, id) {
    const adminDir = id ? external_node_path_default().join(adminRoot(repository), id) : repository.commonDir;
    const link = id ? readText(external_node_path_default().join(adminDir, 'gitdir'))?.replace(/[\r\n]+$/, '') : undefined;
    if (link === undefined && !lstat(adminDir)?.isDirectory())
        return undefined;
    const folder = id
        ? link
            ? external_node_path_default().dirname(external_node_path_default().resolve(adminDir, link))
            : ''
        : (repository.mainWorktree ?? adminDir);
    const owner = readOwner(adminDir);
    const lock = id ? readText(external_node_path_default().join(adminDir, 'locked'))?.trim() : undefined;
    return {
        repository,
        id,
        adminDir,
        path: folder,
        name: owner?.name ?? (external_node_path_default().basename(folder) || id),
        lock,
        owner,
    };
}
/** The main worktree (or the bare repository) first, then the others by path. */
function readWorktrees(repository) {
    const linked = listFolder(adminRoot(repository)).flatMap((id) => readWorktree(repository, id) ?? []);
    return [
        readWorktree(repository, ''),
        ...linked.sort((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path))),
    ];
}
function isBare(worktree) {
    return isMain(worktree) && worktree.repository.mainWorktree === undefined;
}
/**
 * `present`: the folder is provably this worktree. `missing`: nothing is there, or another worktree
 * is. `unproven`: something is there that we must not touch, such as a link or someone's files.
 */
function presenceOf(worktree) {
    if (isMain(worktree))
        return isBare(worktree) ? 'missing' : 'present';
    try {
        const stats = worktree.path ? lstat(worktree.path) : undefined;
        if (!stats)
            return 'missing';
        if (!stats.isDirectory() || !samePath(realPath(worktree.path), worktree.path))
            return 'unproven';
        const target = readGitFile(worktree.path);
        if (target)
            return samePath(target, worktree.adminDir) ? 'present' : external_node_fs_default().existsSync(target) ? 'missing' : 'unproven';
        // A job may delete the `.git` file of a folder that we made.
        const link = lstat(external_node_path_default().join(worktree.path, '.git'));
        const isOurFolder = worktree.owner?.site.folder !== undefined &&
            worktree.owner.site.folder === folderIdentity(worktree.path);
        if (isOurFolder && (!link || link.size === 0))
            return 'present';
        return listFolder(worktree.path).length === 0 ? 'missing' : 'unproven';
    }
    catch (error) {
        if (hasCode(error, 'EACCES', 'EPERM', 'ELOOP'))
            return 'unproven';
        throw error;
    }
}
/** True for a lock that outlasts the job: one made by `lock` or by git. */
function hasLastingLock(worktree) {
    if (worktree.lock === undefined)
        return false;
    if (worktree.lock === INITIALIZING && presenceOf(worktree) === 'missing')
        return false;
    return worktree.owner?.lockedAt !== lstat(external_node_path_default().join(worktree.adminDir, 'locked'))?.mtimeMs;
}
function describeLock(worktree) {
    return worktree.lock ? `locked (${worktree.lock})` : 'locked';
}
/**
 * Runs `work` on the worktree as it is once no other run of ours is at work on it. Gives undefined
 * if it is gone by then. Other worktrees are not held up.
 */
function withWorktree(worktree, work, timeoutSeconds) {
    const { repository, id } = worktree;
    const run = () => {
        const current = readWorktree(repository, id);
        return current && work(current);
    };
    return repository.lock(`worktree-${id}`, run, timeoutSeconds);
}

;// CONCATENATED MODULE: ./src/guard/locks.ts




const POLL_MS = 10;
/** Git deletes a worktree's files before its entry, and gives no sign between the two. */
const REMOVE_HOLD_MS = 1000;
/** Tells when the command is past what jobs share, and is only filling or deleting files. */
function pastBookkeeping(repository, { command, args }) {
    const action = command === 'worktree' ? operands(args)[0] : command;
    if (action === 'add') {
        const before = new Set(listFolder(adminRoot(repository)));
        const isWhole = (id) => ['HEAD', 'commondir'].every((name) => /[^0\s]/.test(readText(external_node_path_default().join(adminRoot(repository), id, name)) ?? ''));
        return () => listFolder(adminRoot(repository)).some((id) => !before.has(id) && isWhole(id));
    }
    if (action === 'pull') {
        const mergeStarted = () => lstat(external_node_path_default().join(repository.layout.gitDir, 'ORIG_HEAD'))?.mtimeMs;
        const before = mergeStarted();
        return () => mergeStarted() !== before;
    }
    const started = Date.now();
    return () => action === 'remove' && Date.now() - started > REMOVE_HOLD_MS;
}
/** Runs the user's `git fetch`, `pull` or `worktree` under the locks that our own commands take. */
async function underLocks(repository, invocation, runGit) {
    const start = async () => {
        const isPast = pastBookkeeping(repository, invocation);
        const ending = runGit();
        let poll;
        const past = new Promise((resolve) => (poll = setInterval(() => isPast() && resolve(), POLL_MS)));
        await Promise.race([ending, past]).finally(() => clearInterval(poll));
        return { ending };
    };
    // A fetch fails on the half-made entry of a `git worktree add`, so that takes both locks.
    const held = await repository.lock('fetch', () => invocation.command === 'worktree' ? repository.lock('bookkeeping', start) : start());
    return held.ending;
}

;// CONCATENATED MODULE: ./src/guard/risks.ts





const MAX_REVISIONS = 16;
function revisionsIn({ args }) {
    const before = args.slice(0, args.includes('--') ? args.indexOf('--') : args.length);
    const attached = before.flatMap((arg) => /^(?:--source=|-s)(.+)/.exec(arg)?.[1] ?? []);
    return [...attached, ...operands(before)]
        .slice(0, MAX_REVISIONS)
        .map((name) => (name === '-' ? '@{-1}' : name));
}
/** `git checkout dev` may mean a remote's `dev`. */
async function withRemoteBranches(invocation, names) {
    if (names.length === 0)
        return names;
    const guesses = await ask(invocation, [
        'for-each-ref',
        '--format=%(refname)',
        ...names.map((name) => `refs/remotes/*/${name}`),
    ]);
    return [...names, ...guesses.split('\n').filter(Boolean).slice(0, MAX_REVISIONS)];
}
function fromTop({ layout, cwd }, file) {
    return external_node_path_default().posix
        .join(toBytePath(withSlashes(external_node_path_default().relative(layout.workTree ?? cwd, cwd))), file)
        .replace(/\/$/, '');
}
async function cleaned(invocation, setting) {
    const end = invocation.args.includes('--') ? invocation.args.indexOf('--') : invocation.args.length;
    // A dry run lists nothing when quiet, and asks when interactive.
    const audible = (arg) => {
        if (/^--(q|i)/.test(arg))
            return [];
        const letters = /^-([^-e]*)(e.*)?$/s.exec(arg);
        return letters
            ? [`-${letters[1]?.replace(/[qi]/g, '')}${letters[2] ?? ''}`].filter((rest) => rest !== '-')
            : [arg];
    };
    const args = [...invocation.args.slice(0, end).flatMap(audible), ...invocation.args.slice(end)];
    const listing = await ask(invocation, ['-c', 'core.quotePath=true', 'clean', '--dry-run', ...args]);
    return [...listing.matchAll(/^Would remove (.*)$/gm)].map(([, name = '']) => fromTop(setting, cUnquote(name) ?? name));
}
function reflogRisk(names) {
    if (names === 'all')
        return { gitFiles: ['logs/HEAD', 'logs/refs/heads', 'logs/refs/remotes', 'logs/refs/stash'] };
    const refs = names
        .map((name) => name.replace(/@\{.*/, ''))
        .flatMap((name) => ['', 'refs/', 'refs/heads/', 'refs/remotes/'].map((prefix) => prefix + name));
    return { gitFiles: refs.map((ref) => `logs/${ref}`), refs };
}
async function riskOf(invocation, setting) {
    const { command, args } = invocation;
    const submodules = hasOption(args, '', '--recurse');
    const overwrite = (incoming) => ({ index: 'staged', edits: true, submodules, incoming });
    switch (command) {
        case 'add':
        case 'stage':
        case 'commit':
        case 'apply':
        case 'update-index':
            return { index: 'all', edits: command === 'apply' && !hasOption(args, '', '--cached') };
        case 'checkout':
        case 'restore':
        case 'reset':
        case 'read-tree':
        case 'rm':
            return overwrite(command === 'rm' ? [] : await withRemoteBranches(invocation, revisionsIn(invocation)));
        case 'switch': {
            const incoming = await withRemoteBranches(invocation, revisionsIn(invocation));
            return hasOption(args, 'fm', '--force', '--disc', '--merge') ? overwrite(incoming) : { incoming };
        }
        case 'merge':
            return hasOption(args, '', '--ab')
                ? overwrite([])
                : { incoming: [...revisionsIn(invocation), ...(operands(args).length > 0 ? [] : ['@{upstream}'])] };
        case 'am':
        case 'rebase':
        case 'cherry-pick':
        case 'revert': {
            if (!hasOption(args, '', '--ab', '--sk'))
                return { incoming: [...revisionsIn(invocation), '@{upstream}'] };
            const starts = ['rebase-merge/orig-head', 'rebase-apply/orig-head', 'sequencer/head'].flatMap((file) => readLines(external_node_path_default().join(setting.layout.gitDir, file)));
            return overwrite([...starts, 'ORIG_HEAD']);
        }
        case 'mv':
            return { ...overwrite([]), cleaned: operands(args).map((file) => fromTop(setting, toBytePath(file))) };
        case 'clean':
            return hasOption(args, '', '--dry') ? {} : { cleaned: await cleaned(invocation, setting) };
        case 'config': {
            const own = withSlashes(external_node_path_default().relative(setting.layout.commonDir, external_node_path_default().join(setting.layout.gitDir, 'config.worktree')));
            return { gitFiles: ['config', own] };
        }
        case 'stash':
            return reflogRisk(['stash']);
        case 'branch':
        case 'remote':
        case 'reflog':
        case 'update-ref':
            return reflogRisk(hasOption(args, '', '--all', '--stdin') ? 'all' : operands(args));
        case 'fetch':
        case 'pull':
            return hasOption(args, command === 'fetch' ? 'p' : '', '--prune')
                ? { gitFiles: ['logs/refs/remotes'] }
                : {};
        default:
            return {};
    }
}

;// CONCATENATED MODULE: ./src/system/concurrency.ts

const cores = external_node_os_default().availableParallelism();
/** Maps with at most `limit` calls under way. It never rejects while a call still runs. */
async function mapInParallel(items, limit, work) {
    const results = [];
    const errors = [];
    let next = 0;
    const worker = async () => {
        while (next < items.length && errors.length === 0) {
            const position = next++;
            try {
                results[position] = await work(items[position], position);
            }
            catch (error) {
                errors.push(error);
            }
        }
    };
    await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker));
    if (errors.length > 0)
        throw errors[0];
    return results;
}
/** How many worktrees are filled, backed up or deleted at once. */
const worktreesAtOnce = Math.min(cores * 2, 16);
function inBatches(items, size) {
    return Array.from({ length: Math.ceil(items.length / size) }, (_, n) => items.slice(n * size, (n + 1) * size));
}

;// CONCATENATED MODULE: ./src/system/json.ts

const BATCH = 1000;
/** The text of `JSON.stringify`, in pieces, so that a long list is never one string. */
function* jsonChunks(value, replacer) {
    if (Array.isArray(value) && value.length > BATCH) {
        for (const [n, batch] of inBatches(value, BATCH).entries())
            yield `${n === 0 ? '[' : ','}${JSON.stringify(batch, replacer).slice(1, -1)}`;
        yield ']';
    }
    else if (typeof value === 'object' && value !== null) {
        const isList = Array.isArray(value);
        let separator = '';
        yield isList ? '[' : '{';
        for (const [key, item] of Object.entries(value).filter((entry) => entry[1] !== undefined)) {
            yield separator + (isList ? '' : `${JSON.stringify(key)}:`);
            yield* jsonChunks(replacer ? replacer(key, item) : item, replacer);
            separator = ',';
        }
        yield isList ? ']' : '}';
    }
    else
        yield JSON.stringify(value);
}

;// CONCATENATED MODULE: ./src/backup/manifest.ts


const BACKUP_VERSION = 1;
/** `absent` is a skip-worktree entry without a file, as sparse checkout leaves them. */
const FLAGS = ['assume-unchanged', 'skip-worktree', 'absent', 'intent-to-add'];
const LEFT_OUT_REASONS = {
    ignored: 'ignored by git',
    excluded: 'matches backup-exclude',
    'too-large': 'larger than backup-max-size',
    'credential-file': 'named like a credential file',
    secret: 'holds a token or key',
    encrypted: 'a git filter may encrypt it',
    unreadable: 'could not be read',
    special: 'not a regular file',
};
/** A few of them, for a line in a log. */
function describeLeftOut(leftOut) {
    const listed = leftOut
        .slice(0, 20)
        .map(({ path, reason }) => `${pathToText(path)} (${LEFT_OUT_REASONS[reason]})`);
    return (listed.join(', ') + (leftOut.length > listed.length ? `, and ${leftOut.length - listed.length} more` : ''));
}
const NO_COMMITS = { count: 0, listed: [], tips: [], boundary: [] };
function emptyState() {
    return { files: [], index: [], flags: [], gitFiles: [], nested: [] };
}
/** A state and those of the repositories within it, each with the prefix of its paths. */
function withNested(state, prefix = '') {
    return [[state, prefix], ...state.nested.flatMap((inner) => withNested(inner, `${prefix}${inner.path}/`))];
}
function countFiles(state) {
    const count = ({ files, index }) => new Set([...files, ...index].map((change) => change.path)).size;
    return withNested(state).reduce((sum, [part]) => sum + count(part), 0);
}
/** The blobs of the outer repository that restoring needs. */
function blobsOf(state) {
    const blobs = new Set();
    const add = ({ mode, oid }) => void (isBlob(mode) && blobs.add(oid));
    state.index.forEach(add);
    state.committed?.forEach(add);
    for (const [part] of withNested(state)) {
        part.files.forEach(add);
        for (const { oid } of part.gitFiles)
            blobs.add(oid);
        for (const { pack } of part.nested)
            blobs.add(pack);
    }
    return blobs;
}

;// CONCATENATED MODULE: ./src/backup/manifest-json.ts









/* A manifest as it is stored, and the checks on one that is read. */
const USUAL_ENTRY_BYTES = 200;
const MODE_KEYS = new Set(['mode', 'oldMode']);
/** JSON, in pieces. */
function serializeManifest(manifest) {
    return jsonChunks(manifest, (key, value) => {
        if (key === 'path' && typeof value === 'string')
            return pathToText(value);
        return MODE_KEYS.has(key) && typeof value === 'number' ? value.toString(8).padStart(6, '0') : value;
    });
}
function refuse(problem) {
    throw new Failure(`The backup is damaged or not one of ours: ${problem}. Nothing was restored.`);
}
function expect(holds, what) {
    if (!holds)
        refuse(`${what} is not valid`);
}
const isId = (value) => typeof value === 'string' && isOid(value);
const isMode = (mode) => [0, SYMLINK, GITLINK].includes(mode) || (mode & ~0o777) === 0o100000;
function checkPath(entry) {
    if (!isSafePath(entry.path))
        refuse(`it names ${quoted(pathToText(String(entry.path)))}, which is not a file in a worktree`);
}
function checkChange(change) {
    checkPath(change);
    expect(isId(change.oid) && isId(change.oldOid) && isMode(change.mode) && isMode(change.oldMode), 'a file entry');
}
function checkState(state) {
    expect(state.head === undefined || isId(state.head), 'its commit');
    expect(state.branch === undefined || isValidRefName(state.branch), 'its branch');
    for (const change of [...state.files, ...state.index])
        checkChange(change);
    expect(state.index.every(({ stage }) => [0, 1, 2, 3].includes(stage)), 'an index stage');
    for (const entry of [...state.flags, ...state.gitFiles, ...state.nested])
        checkPath(entry);
    expect(state.gitFiles.every(({ oid }) => isId(oid)) && state.flags.every(({ flag }) => FLAGS.includes(flag)), 'an entry');
    expect(state.sparse?.lines.every((line) => typeof line === 'string') ?? true, 'a sparse pattern');
    for (const inner of state.nested) {
        const refsAreValid = Object.entries(inner.refs).every(([ref, oid]) => ref.startsWith('refs/') && isValidRefName(ref) && isId(oid));
        expect(refsAreValid &&
            isId(inner.pack) &&
            inner.shallow.every(isId) &&
            ['sha1', 'sha256'].includes(inner.hash), 'a nested repository');
        checkState(inner);
    }
}
/** Reads a manifest that may come from anywhere. Every path in the result stays inside a worktree. */
function parseManifest(text) {
    expectItems(text.length / USUAL_ENTRY_BYTES);
    try {
        const manifest = JSON.parse(text, (key, value) => {
            if (key === 'path')
                return pathFromText(value);
            return MODE_KEYS.has(key) ? parseInt(value, 8) : value;
        });
        if (manifest.version > BACKUP_VERSION) {
            throw new Failure(`The backup has format version ${manifest.version}. Upgrade worktree-action to read it.`);
        }
        expect(manifest.version === BACKUP_VERSION && typeof manifest.name === 'string', 'its header');
        expect(['sha1', 'sha256'].includes(manifest.hash), 'its hash');
        expect([...manifest.commits.tips, ...manifest.commits.boundary].every(isId), 'a commit');
        expect(manifest.leftOut.every(({ path, reason }) => typeof path === 'string' && reason in LEFT_OUT_REASONS), 'an omission');
        manifest.committed?.forEach(checkChange);
        checkState(manifest);
        return manifest;
    }
    catch (error) {
        if (error instanceof Failure)
            throw error;
        refuse('its manifest cannot be read');
    }
}

;// CONCATENATED MODULE: ./src/backup/anchor.ts








/*
 * Backups are commits in the reflog of one ref whose tip is an empty commit. With expiry turned
 * off for that reflog, `git gc` keeps them, and `git push --mirror` publishes only the empty tip.
 */
const BACKUP_REF = 'refs/worktree-action/backups';
const RESERVE_BYTES = 1024 * 1024;
/** Takes the current second, or the next one that no change has used. */
function nextChangeId(repository) {
    const file = external_node_path_default().join(repository.stateDir, 'last-change-id');
    return repository.lock('backups', () => {
        const changeId = Math.max(Math.floor(Date.now() / 1000), (Number(readText(file)) || 0) + 1);
        writeAtomically(file, String(changeId));
        return changeId;
    });
}
/** Disk space that prune gives up, so that it can take locks and rewrite logs on a full disk. */
const reserve = {
    release: (repository) => removeFile(external_node_path_default().join(repository.stateDir, 'reserve')),
    restore(repository) {
        const file = external_node_path_default().join(repository.stateDir, 'reserve');
        if (lstat(file))
            return;
        // Random, so that a compressing file system sets the space aside too.
        try {
            external_node_fs_default().writeFileSync(file, (0,external_node_crypto_namespaceObject.randomBytes)(RESERVE_BYTES));
        }
        catch {
            removeFile(file);
        }
    },
};
async function anchorBackup(repository, commits, about) {
    const { commit, empty } = commits;
    await repository.configure({
        [`gc.${BACKUP_REF}.reflogExpire`]: 'never',
        [`gc.${BACKUP_REF}.reflogExpireUnreachable`]: 'never',
    });
    const words = [about.job, about.step, about.worktreeId, about.name, about.reason].map((word) => encodeURIComponent(word) || '%');
    const message = ['backup', BACKUP_VERSION, about.changeId, about.size, about.files, ...words].join(' ');
    const git = repository.git.with({
        env: {
            GIT_COMMITTER_NAME: 'worktree-action',
            GIT_COMMITTER_EMAIL: 'worktree-action@localhost',
            GIT_COMMITTER_DATE: undefined,
        },
    });
    const input = [commit, empty].map((tip) => `start\nupdate ${BACKUP_REF} ${tip}\ncommit\n`).join('');
    await repository.lock('backups', () => git.run(['update-ref', '--create-reflog', '-m', message, '--stdin'], { input }));
    reserve.restore(repository);
    return { ...about, id: shortId(commit), commit, time: Math.floor(Date.now() / 1000) };
}
/** When the newest backup was anchored, in milliseconds, without starting git. Infinity if unknown. */
function lastAnchoredAt(repository) {
    return repository.usesReftable
        ? Infinity
        : (lstat(external_node_path_default().join(repository.commonDir, 'logs', BACKUP_REF))?.mtimeMs ?? 0);
}
/** Newest first. */
async function readReflog(repository) {
    const entries = [];
    if (lastAnchoredAt(repository) === 0)
        return entries;
    const args = [
        'log',
        '--walk-reflogs',
        '--no-show-signature',
        '--date=unix',
        '--format=%H %ct %gd %gs',
        '--ignore-missing',
        BACKUP_REF,
        '--',
    ];
    await repository.git.each(args, '\n', (line) => {
        const [commit = '', committed, selector = '', label, , changeId, size, files, ...words] = line.split(' ');
        const [job = '', step = '', worktreeId = '', name = '', reason = ''] = words.map((word) => word === '%' ? '' : decodeURIComponent(word));
        const time = Number(/\{(\d+)\}/.exec(selector)?.[1]);
        const numbers = { changeId: Number(changeId), time, size: Number(size), files: Number(files) };
        entries.push({
            time,
            holdsBackup: label === 'backup' && committed !== '0',
            anchor: { id: shortId(commit), commit, ...numbers, job, step, worktreeId, name, reason },
        });
    });
    return entries;
}
/** Newest first. */
async function listBackups(repository) {
    return (await readReflog(repository)).filter((entry) => entry.holdsBackup).map((entry) => entry.anchor);
}
async function readManifest(repository, commit) {
    return parseManifest(await repository.git.text(['cat-file', 'blob', `${commit}:manifest.json`]));
}
/** Lets go of backups, so that the next garbage collection frees what only they held. Call this under the `backups` lock. */
async function unanchor(repository, changeIds) {
    if (changeIds.size === 0)
        return;
    const entries = await readReflog(repository);
    const goes = (entry) => changeIds.has(entry.anchor.changeId);
    if (entries.every(goes))
        return void (await repository.git.run(['update-ref', '-d', BACKUP_REF]));
    // Expiry drops the oldest in one pass; `delete` rewrites the reflog once per entry.
    const oldestKept = entries.reduce((oldest, entry) => (goes(entry) ? oldest : Math.min(oldest, entry.time)), Infinity);
    const recent = entries.filter((entry) => entry.time >= oldestKept);
    if (recent.length < entries.length) {
        await repository.git.run([
            'reflog',
            'expire',
            '--rewrite',
            `--expire=@${oldestKept} +0000`,
            '--expire-unreachable=never',
            BACKUP_REF,
        ]);
    }
    const selectors = recent
        .flatMap((entry, position) => (goes(entry) ? [`${BACKUP_REF}@{${position}}`] : []))
        .reverse();
    for (const batch of inBatches(selectors, 200))
        await repository.git.run(['reflog', 'delete', '--rewrite', ...batch]);
}

;// CONCATENATED MODULE: ./src/repository/pins.ts
/*
 * A store keeps a ref on each commit that jobs asked for, named for when it was last wanted. It
 * proves that the commit is whole, tells the server what we have, and holds off garbage collection.
 */
const PIN_PREFIX = 'refs/worktree-action/pins/';
const MAX_PINS = 500;
const REFRESH_SECONDS = 3600;
/** No create takes this long between pinning a commit and checking it out. */
const IN_USE_SECONDS = 86_400;
function pinsAmong(refs) {
    return [...refs]
        .filter(([ref]) => ref.startsWith(PIN_PREFIX))
        .map(([ref, commit]) => ({ ref, commit, wanted: parseInt(ref.slice(PIN_PREFIX.length)) || 0 }));
}
/** The ref changes that pin these commits now, and keep the number of pins bounded. */
function repin(refs, commits) {
    const now = Math.floor(Date.now() / 1000);
    const wanted = new Set(commits);
    const pins = pinsAmong(refs).sort((a, b) => b.wanted - a.wanted);
    const fresh = new Set(pins.filter((pin) => now - pin.wanted < REFRESH_SECONDS).map((pin) => pin.commit));
    // An old pin goes only on a later call, once its successor exists.
    const isSpare = (pin, rank) => fresh.has(pin.commit)
        ? now - pin.wanted >= REFRESH_SECONDS
        : !wanted.has(pin.commit) && rank >= MAX_PINS && now - pin.wanted > IN_USE_SECONDS;
    return {
        updates: [...wanted]
            .filter((commit) => !fresh.has(commit))
            .map((commit) => [`${PIN_PREFIX}${now}-${commit}`, commit]),
        deletions: pins.filter(isSpare).map((pin) => pin.ref),
    };
}

;// CONCATENATED MODULE: ./src/backup/capture.ts





const READ_WHOLE_BELOW = 4 * 1024 * 1024;
/** Copies files into a backup byte for byte, or says why policy leaves one out. */
class Capture {
    writer;
    policy;
    leftOut = [];
    constructor(writer, policy) {
        this.writer = writer;
        this.policy = policy;
    }
    leaveOut(path, reason) {
        this.leftOut.push({ path, reason });
        return undefined;
    }
    /** `name` is the path that users know it by. A file with the id `known` is not written again. */
    async file(file, stats, name, known) {
        if (!stats.isFile() && !stats.isSymbolicLink())
            return this.leaveOut(name, 'special');
        if (stats.size > this.policy.options.maxSize)
            return this.leaveOut(name, 'too-large');
        // Windows has no executable bit to read, so the index's stands.
        const fileMode = isWindows ? (known?.mode === 0o100755 ? known.mode : REGULAR) : stats.mode & 0o100777;
        const mode = stats.isSymbolicLink() ? SYMLINK : fileMode;
        try {
            if (stats.size >= READ_WHOLE_BELOW)
                return await this.largeFile(file, stats.size, mode, name);
            const content = mode === SYMLINK ? external_node_fs_default().readlinkSync(file, 'buffer') : external_node_fs_default().readFileSync(file);
            if (this.policy.forbids(name, this.policy.scanner()?.write(content).finding))
                return this.leaveOut(name, 'secret');
            const oid = this.writer.idOf(content);
            if (oid !== known?.oid)
                await this.writer.addBlob(content, oid);
            return { mode, oid, size: content.length };
        }
        catch (error) {
            if (hasCode(error, 'EACCES', 'EPERM', 'EBUSY'))
                return this.leaveOut(name, 'unreadable');
            if (hasCode(error, 'ENOENT'))
                return undefined;
            throw error;
        }
    }
    async largeFile(file, size, mode, name) {
        external_node_fs_default().accessSync(file, (external_node_fs_default()).constants.R_OK);
        // A log that is still growing is saved as far as it went.
        const read = () => external_node_fs_default().createReadStream(file, { end: size - 1, highWaterMark: 1024 * 1024 });
        const scanner = this.policy.scanner();
        if (scanner)
            for await (const chunk of read())
                scanner.write(chunk);
        if (this.policy.forbids(name, scanner?.finding))
            return this.leaveOut(name, 'secret');
        return { mode, size, oid: await this.writer.addStream(size, read(), pathToText(name)) };
    }
}

;// CONCATENATED MODULE: ./src/git/raw-diff.ts
function emptyTree(git) {
    return git.text(['hash-object', '-t', 'tree', '--stdin']);
}
/** Streams the changes that a diff command lists, each with its status letter. */
async function eachRawChange(git, [command = '', ...args], visit) {
    let header;
    await git.each([command, '--raw', '-z', '--no-abbrev', '--no-renames', ...args], '\0', (record) => {
        if (!header)
            return void (header = record.slice(1).split(' '));
        const [oldMode = '', mode = '', oldOid = '', oid = '', letter = ''] = header;
        visit({ path: record, mode: parseInt(mode, 8), oid, oldMode: parseInt(oldMode, 8), oldOid }, letter);
        header = undefined;
    });
}

;// CONCATENATED MODULE: ./src/backup/changes.ts


function statusOf({ mode, oid, oldMode, oldOid }) {
    if (mode === 0)
        return 'deleted';
    if (oldMode === 0)
        return 'added';
    if ((mode === SYMLINK) !== (oldMode === SYMLINK))
        return 'type';
    return oid === oldOid && gitMode(mode) !== gitMode(oldMode) ? 'mode' : 'modified';
}
/** Joins a state's index and working changes. Where the working file is back at HEAD, the staged version shows. */
function netChanges({ files, index }) {
    const byPath = new Map();
    for (const { stage, ...change } of index) {
        byPath.set(change.path, {
            ...change,
            size: 0,
            staged: stage === 0,
            status: stage === 0 ? statusOf(change) : 'conflict',
        });
    }
    for (const file of files) {
        const staged = byPath.get(file.path);
        if (staged && file.oid === staged.oldOid && gitMode(file.mode) === staged.oldMode)
            continue;
        const { oldMode, oldOid } = staged ?? file;
        const { path, mode, oid, size } = file;
        const change = {
            path,
            mode,
            oid,
            size,
            oldMode,
            oldOid,
            staged: staged?.staged ?? false,
            status: 'conflict',
        };
        if (staged?.status !== 'conflict')
            change.status = statusOf(change);
        byPath.set(path, change);
    }
    return [...byPath.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
/** What the commits from `base` to `head` changed. Without a base, everything in `head`. */
async function committedChanges(git, base, head) {
    const changes = [];
    await eachRawChange(git, ['diff-tree', '-r', base ?? (await emptyTree(git)), head], (change) => {
        if (change.mode !== GITLINK && change.oldMode !== GITLINK)
            changes.push(change);
    });
    const objects = await describeObjects(git, changes.filter(({ mode }) => mode !== 0).map((change) => change.oid));
    return changes.map((change) => ({ ...change, size: objects.get(change.oid)?.size ?? 0 }));
}
/** `later` laid over `earlier`: each path from its first old version to its last new one. */
function combined(earlier, later) {
    const byPath = new Map(earlier.map((change) => [change.path, change]));
    for (const change of later) {
        const { oldMode, oldOid } = byPath.get(change.path) ?? change;
        byPath.set(change.path, { ...change, oldMode, oldOid });
    }
    return [...byPath.values()];
}

;// CONCATENATED MODULE: ./src/system/walk.ts



/** Looks at paths below one folder without ever passing through a symlink or junction. */
class Folder {
    root;
    realFolders = new Map([['', true]]);
    constructor(root) {
        this.root = root;
    }
    at(path) {
        return onDisk(this.root, path);
    }
    /** True when `path` and everything above it are plain folders. */
    isRealFolder(path) {
        let known = this.realFolders.get(path);
        if (known === undefined) {
            known = this.stat(path)?.isDirectory() ?? false;
            this.realFolders.set(path, known);
        }
        return known;
    }
    stat(path) {
        return this.isRealFolder(parentOf(path)) ? lstat(this.at(path)) : undefined;
    }
    /** False also where we may not look. */
    has(path) {
        return external_node_fs_default().existsSync(this.at(path)) && this.stat(path) !== undefined;
    }
    /** Creates the folder `path`, replacing any file or link in the way. */
    make(path) {
        if (this.isRealFolder(path))
            return;
        this.make(parentOf(path));
        if (lstat(this.at(path)))
            external_node_fs_default().unlinkSync(this.at(path));
        external_node_fs_default().mkdirSync(this.at(path));
        this.realFolders.set(path, true);
    }
    /** Visits everything below `start`. `visit` returns false to stay out of a folder. */
    walk(start, visit) {
        for (const name of external_node_fs_default().readdirSync(this.at(start), 'latin1')) {
            const path = start ? `${start}/${name}` : name;
            const stats = lstat(this.at(path));
            if (stats && visit(path, stats) !== false && stats.isDirectory())
                this.walk(path, visit);
        }
    }
}

;// CONCATENATED MODULE: ./src/backup/commits.ts









const MAX_LISTED = 50;
/** Files that say a merge, cherry-pick or revert is half done. They hold no commands. */
const MERGE_FILES = [
    'MERGE_HEAD',
    'MERGE_MSG',
    'MERGE_MODE',
    'MERGE_AUTOSTASH',
    'SQUASH_MSG',
    'CHERRY_PICK_HEAD',
    'REVERT_HEAD',
];
/** Every file and folder in which git keeps a half-done operation. */
const OPERATION_STATE = [...MERGE_FILES, 'REBASE_HEAD', 'rebase-merge', 'rebase-apply', 'sequencer'];
function operationFiles(gitDir) {
    const folder = new Folder(gitDir);
    const files = [];
    for (const name of listFolder(gitDir).filter((entry) => OPERATION_STATE.includes(entry))) {
        if (folder.isRealFolder(name))
            folder.walk(name, (file, stats) => void (stats.isFile() && files.push(file)));
        else
            files.push(name);
    }
    return files;
}
/** The commits that a half-done operation will need to go on or abort. */
function operationCommits(gitDir) {
    const pointers = operationFiles(gitDir).filter((file) => /HEAD$|AUTOSTASH$|\/(orig-head|onto|autostash)$/.test(file));
    return pointers.flatMap((file) => readLines(external_node_path_default().join(gitDir, file))).filter(isOid);
}
function commitsInReflog(text) {
    return text.split('\n').flatMap((line) => line.split(' ', 2).filter((oid) => isOid(oid) && !isZero(oid)));
}
/** The commits that only a linked worktree's own reflog and refs hold, and that would die with it. */
async function privateTips(git, gitDir) {
    const usesReftable = readText(external_node_path_default().join(gitDir, 'HEAD'))?.trim() === REFTABLE_HEAD;
    const reflog = usesReftable
        ? await git.lines(['rev-list', '--walk-reflogs', 'HEAD', '--'], { accept: [128] })
        : commitsInReflog(readText(external_node_path_default().join(gitDir, 'logs', 'HEAD')) ?? '');
    const hasRefs = usesReftable ||
        (external_node_fs_default().existsSync(external_node_path_default().join(gitDir, 'refs')) && listFolder(external_node_path_default().join(gitDir, 'refs')).length > 0);
    const refs = hasRefs ? await readRefs(git, ['refs/worktree/', 'refs/bisect/', 'refs/rewritten/']) : [];
    return [...reflog, ...new Map(refs).values()];
}
/** The commits that `tips` reach and `safe` does not. */
async function findCommits(git, tips, safe) {
    const known = new Set(safe.commits);
    const candidates = new Set(tips.filter((tip) => !known.has(tip)));
    if (candidates.size === 0)
        return NO_COMMITS;
    const input = linesOf([...candidates, ...safe.commits.map((commit) => `^${commit}`)]);
    const args = [
        'rev-list',
        '--ignore-missing',
        '--boundary',
        '--format=%m%H %P%x09%s',
        '--no-commit-header',
        '--stdin',
        '--not',
        ...safe.refs,
    ];
    const commits = { count: 0, listed: [], tips: [], boundary: [] };
    const ancestors = new Set();
    const visit = (line) => {
        const [oid = '', ...parents] = line.slice(1, line.indexOf('\t')).trim().split(' ');
        if (line.startsWith('-'))
            return void commits.boundary.push(oid);
        if (commits.count++ < MAX_LISTED) {
            commits.listed.push({
                oid,
                subject: Buffer.from(line.slice(line.indexOf('\t') + 1), 'latin1')
                    .toString()
                    .slice(0, 200),
            });
        }
        if (candidates.has(oid))
            commits.tips.push(oid);
        for (const parent of parents)
            if (candidates.has(parent))
                ancestors.add(parent);
    };
    await git.each(args, '\n', visit, { input });
    commits.tips = commits.tips.filter((tip) => !ancestors.has(tip));
    commits.boundary.sort((a, b) => Number(b === safe.commits[0]) - Number(a === safe.commits[0]));
    return commits;
}
/** Selects these commits, as input for `git rev-list --stdin`. */
function ownHistory({ tips, boundary }) {
    return linesOf([...tips, ...boundary.map((oid) => `^${oid}`)]);
}

;// CONCATENATED MODULE: ./src/backup/nested-history.ts







/* What of a nested repository's history goes into its pack. */
/** The commits that no remote of the repository has. A submodule's tags are taken for its remote's. */
async function findNestedCommits(git, gitDir, head, isSubmodule) {
    const refs = await readRefs(git, ['refs/heads/', 'refs/stash', 'refs/notes/']);
    const tagged = isSubmodule ? [] : await git.lines(['rev-list', '--no-walk', '--tags']);
    const stashes = refs.has('refs/stash')
        ? await git.lines(['rev-list', '--walk-reflogs', 'refs/stash', '--'], { accept: [128] })
        : [];
    const tips = [
        ...(head ? [head] : []),
        ...refs.values(),
        ...tagged,
        ...stashes,
        ...operationCommits(gitDir),
        ...(await privateTips(git, gitDir)),
    ];
    const cuts = readLines(external_node_path_default().join(commonDirOf(gitDir), 'shallow'));
    return findCommits(git, tips, { commits: cuts, refs: ['--remotes', '--glob=refs/worktree-action/*'] });
}
async function planPack(git, { head, index }, commits) {
    const own = new Set(await git.lines(['rev-list', '--stdin'], { input: ownHistory(commits) }));
    const shallow = [...new Set([...commits.boundary, ...(head && !own.has(head) ? [head] : [])])];
    const refs = {};
    const named = new Set([head]);
    for (const line of await git.lines([
        'for-each-ref',
        '--format=%(refname) %(objectname) %(*objectname) %(symref)',
    ])) {
        const [name = '', oid = '', peeled, target] = line.split(' ');
        if (target || !(own.has(peeled || oid) || shallow.includes(peeled || oid)))
            continue;
        refs[name] = oid;
        named.add(peeled || oid);
    }
    for (const tip of commits.tips)
        if (!named.has(tip))
            refs[`refs/restored/${tip}`] = tip;
    const staged = index.filter(({ mode }) => isBlob(mode)).map((change) => change.oid);
    return {
        shallow,
        refs,
        roots: [...new Set([...commits.tips, ...shallow, ...Object.values(refs), ...staged])],
    };
}
/** The plan as `git pack-objects --revs` reads it. */
function packInput({ shallow, roots }) {
    return linesOf([...shallow.map((oid) => `--shallow ${oid}`), ...roots]);
}

;// CONCATENATED MODULE: ./src/repository/lfs.ts



function lfsFilter(enabled) {
    const command = (text) => (enabled ? `git-lfs ${text}` : '');
    return [
        ['filter.lfs.clean', command('clean -- %f')],
        ['filter.lfs.smudge', command('smudge -- %f')],
        ['filter.lfs.process', command('filter-process')],
        ['filter.lfs.required', String(enabled)],
    ];
}
/** Git that writes LFS files as their content, or as pointers whatever the machine's config says. */
function withLfs(git, enabled) {
    return git.with({ config: lfsFilter(enabled), env: enabled ? { GIT_LFS_SKIP_SMUDGE: '0' } : {} });
}
let installed;
/** Git that can read a worktree even where config demands a git-lfs that is missing. */
function toleratingMissingLfs(git) {
    installed ??= findProgram('git-lfs') !== undefined;
    return installed ? git : withLfs(git, false);
}
async function requireLfs(git) {
    if ((await git.run(['lfs', 'version'], { accept: [1, 127, 128] })).code !== 0) {
        throw badInput('lfs', "it is true, but git-lfs is not installed. Install it, or set 'lfs: false' to get pointer files.");
    }
}
/** Sets up the filter and the pre-push hook, so that later steps can commit and push LFS files. */
async function installLfs(git, gitDir) {
    // An existing hook of the user's makes this exit with 2, after the filter is set.
    await git
        .with({ config: [['core.hooksPath', `${gitDir}/hooks`]] })
        .run(['lfs', 'install', '--local'], { accept: [2] });
}
/** Downloads a commit's LFS objects under a lock, so that jobs which want the same ones fetch them once. */
async function fetchLfsObjects(repository, remote, commits) {
    // A `.lfsconfig` can name another server, and git-lfs reads it only during the checkout.
    const answers = await repository.git.lines(['cat-file', '--batch-check'], {
        input: linesOf(commits.map((commit) => `${commit}:.lfsconfig`)),
    });
    const plain = new Set(commits.filter((_, position) => answers[position]?.endsWith(' missing')));
    if (plain.size === 0)
        return;
    const args = ['lfs', 'fetch', remote.target, ...plain];
    await repository.lock('lfs', () => remote.withRetries(() => remote.authorize(repository.git).run(args)));
}

;// CONCATENATED MODULE: ./src/backup/hidden-changes.ts


/** The files on disk that would be overwritten, or deleted to make room. */
async function filesInTheWay(git, folder, head, { commits, paths = [] }) {
    const found = new Set();
    const visit = (path) => {
        const blocker = [path, ...ancestorsOf(path)].find((candidate) => folder.stat(candidate));
        if (!blocker)
            return;
        if (!folder.isRealFolder(blocker))
            found.add(blocker);
        else if (blocker === path)
            folder.walk(path, (inner, stats) => stats.isDirectory() ? !inner.endsWith('/.git') : void found.add(inner));
    };
    paths.forEach(visit);
    for (const commit of commits.filter((candidate) => candidate !== head)) {
        const args = head ? ['diff-tree', '--no-renames', '--diff-filter=A', head] : ['ls-tree', '--full-tree'];
        await git.each([...args, '-r', '-z', '--name-only', commit], '\0', visit);
    }
    return found;
}
function convertsLineEndings(config) {
    return config.isTrue('core.autocrlf') || config.get('core.autocrlf') === 'input';
}
/** Tracked files whose line endings are not the ones that a checkout would write. */
async function oddLineEndings(git, config) {
    const odd = [];
    const eol = config.get('core.eol') ?? 'native';
    const nativeIsCrlf = !convertsLineEndings(config) && (eol === 'crlf' || (eol === 'native' && isWindows));
    await git.each(['ls-files', '--eol', '-z'], '\0', (record) => {
        const [, stored, actual, attribute = '', path = ''] = /^i\/(\S*) +w\/(\S*) +attr\/([^\t]*)\t(.*)$/s.exec(record) ?? [];
        const byDefault = !/-text|eol=lf/.test(attribute) &&
            (config.isTrue('core.autocrlf') || (attribute.includes('text') && nativeIsCrlf));
        const expected = stored === 'lf' && (attribute.includes('eol=crlf') || byDefault) ? 'crlf' : stored;
        if (actual && actual !== expected)
            odd.push(path);
    });
    return odd;
}
/** The filters that this repository can run. Any but LFS may be an encryption. */
function filterDrivers(config) {
    const drivers = [...new Set([...config.names('filter', 'clean'), ...config.names('filter', 'process')])];
    return { lfs: drivers.filter((name) => name === 'lfs'), others: drivers.filter((name) => name !== 'lfs') };
}
/** Those of `paths` that one of these filters handles. */
async function filteredPaths(git, drivers, paths) {
    const filtered = new Set();
    if (drivers.length === 0 || paths.length === 0)
        return filtered;
    let triple = [];
    const visit = (field) => {
        if (triple.push(field) < 3)
            return;
        if (drivers.includes(field))
            filtered.add(triple[0] ?? '');
        triple = [];
    };
    await git.each(['check-attr', '--stdin', '-z', 'filter'], '\0', visit, { input: nulSeparated(paths) });
    return filtered;
}

;// CONCATENATED MODULE: ./src/backup/status.ts








function fields(record, count) {
    const parts = record.split(' ');
    return [...parts.slice(0, count), parts.slice(count).join(' ')];
}
const octal = (text = '') => parseInt(text, 8);
function addStatusRecord(status, record, zero) {
    const kind = record[0];
    expectItems(status.suspects.size);
    if (kind === '!')
        status.ignored.push(record.slice(2));
    else if (kind === '?') {
        const path = record.slice(2).replace(/\/$/, '');
        if (!status.suspects.has(path))
            status.suspects.set(path, { oldMode: 0, oldOid: zero, tracked: false });
    }
    else if (kind === '1') {
        const [, code = '', , headMode, indexMode, , headOid = '', indexOid = '', path = ''] = fields(record, 8);
        const [mode, oldMode] = [octal(indexMode), octal(headMode)];
        if (code[0] !== '.')
            status.index.push({ path, stage: 0, mode, oid: indexOid, oldMode, oldOid: headOid });
        if (code[1] === 'A')
            status.flags.push({ path, flag: 'intent-to-add' });
        if (mode !== GITLINK)
            status.suspects.set(path, { oldMode: mode, oldOid: indexOid, tracked: true });
    }
    else if (kind === 'u') {
        const parts = fields(record, 10);
        const [path = '', oldMode, oldOid = ''] = [parts[10], octal(parts[4]), parts[8]];
        for (const stage of [1, 2, 3]) {
            const mode = octal(parts[2 + stage]);
            if (mode !== 0)
                status.index.push({ path, stage, mode, oid: parts[6 + stage] ?? '', oldMode, oldOid });
        }
        if (oldMode !== GITLINK)
            status.suspects.set(path, { oldMode, oldOid, tracked: true });
    }
}
/** Reads `ls-files -s -v`, which shows what status hides. */
function addIndexRecord(status, unchecked, record) {
    status.hasAttributes ||= record.endsWith('.gitattributes');
    const tag = record[0] ?? '';
    const isSubmodule = record.startsWith('160000', 2);
    const path = record.slice(record.indexOf('\t') + 1);
    for (let folder = parentOf(path); folder && !status.folders.has(folder); folder = parentOf(folder))
        status.folders.add(folder);
    if (tag === 'H' && !isSubmodule)
        return;
    const [, mode, oldOid = ''] = record.split(' ');
    if (isSubmodule && status.submodules.at(-1) !== path)
        status.submodules.push(path);
    if (tag === 'h' || tag === 's')
        status.flags.push({ path, flag: 'assume-unchanged' });
    if (tag === 'S' || tag === 's')
        status.flags.push({ path, flag: 'skip-worktree' });
    if (!isSubmodule && 'hSs'.includes(tag))
        unchecked.set(path, { oldMode: octal(mode), oldOid, tracked: true, unchecked: true });
}
async function scan(git, zero, hasIndex) {
    const status = {
        suspects: new Map(),
        index: [],
        flags: [],
        ignored: [],
        submodules: [],
        folders: new Set(),
        unreadable: [],
        hasAttributes: false,
        hasIndex,
    };
    const unchecked = new Map();
    // Settings that trade accuracy for speed must not hide an edit.
    const thorough = git.with({
        // An ignore file that a partial clone lacks then only means that more is saved.
        env: { GIT_NO_LAZY_FETCH: '1' },
        config: [
            ['core.untrackedCache', 'false'],
            ['core.trustctime', 'true'],
            ['core.checkStat', 'default'],
            ['sparse.expectFilesOutsideOfPatterns', 'true'],
        ],
    });
    const args = [
        'status',
        '--porcelain=v2',
        '-z',
        '--untracked-files=all',
        '--ignored=matching',
        '--no-renames',
        '--ignore-submodules=dirty',
    ];
    const [warnings] = await Promise.all([
        thorough.each(args, '\0', (record) => addStatusRecord(status, record, zero)),
        thorough.each(['ls-files', '--stage', '-v', '-z'], '\0', (record) => addIndexRecord(status, unchecked, record)),
    ]);
    for (const [file, suspect] of unchecked)
        if (!status.suspects.has(file))
            status.suspects.set(file, suspect);
    for (const [, folder = ''] of warnings.matchAll(/could not open directory '(.*)': Permission denied/g)) {
        status.unreadable.push(Buffer.from(folder).toString('latin1'));
    }
    return status;
}
/** Finds every path that may differ from HEAD. It changes nothing, not even the index. */
async function readStatus(git, { gitDir, head, zero, scratchPath }) {
    try {
        if (!head || external_node_fs_default().existsSync(external_node_path_default().join(gitDir, 'index')))
            return await scan(git, zero, true);
    }
    catch (error) {
        if (!head || !(error instanceof GitError && /index file|index uses|bad signature/.test(error.stderr)))
            throw error;
    }
    const indexFile = scratchPath();
    try {
        const standIn = git.with({ env: { GIT_INDEX_FILE: indexFile }, config: [['core.splitIndex', 'false']] });
        await standIn.run(['read-tree', head]);
        return await scan(standIn, zero, false);
    }
    finally {
        removeFile(indexFile);
    }
}
/** How the index differs from `head`, with conflict stages, without looking at any working file. */
async function readIndexChanges(git, head) {
    const changes = [];
    const conflicted = new Map();
    await eachRawChange(git, ['diff-index', '--cached', '--ignore-submodules=none', head ?? (await emptyTree(git)), '--'], (change, letter) => {
        if (letter === 'U')
            conflicted.set(change.path, change);
        else
            changes.push({ ...change, stage: 0 });
    });
    if (conflicted.size === 0)
        return changes;
    await git.each(['ls-files', '--unmerged', '-z'], '\0', (record) => {
        const [mode, oid = '', stage] = record.split(/[ \t]/);
        const change = conflicted.get(record.slice(record.indexOf('\t') + 1));
        if (change)
            changes.push({ ...change, stage: Number(stage), mode: octal(mode), oid });
    });
    return changes;
}

;// CONCATENATED MODULE: ./src/backup/snapshot.ts
















/** Finds what differs from HEAD in one repository, and copies it. */
class Snapshot {
    repository;
    capture;
    tree;
    options;
    git;
    state = emptyState();
    repositories = [];
    constructor(repository, capture, tree, options = {}) {
        this.repository = repository;
        this.capture = capture;
        this.tree = tree;
        this.options = options;
        this.git = toleratingMissingLfs(repository.git.at(tree.gitDir, tree.workTree));
    }
    async take() {
        const { git, state, tree, repositories } = this;
        const head = await readHead(git, tree.gitDir);
        Object.assign(state, { head: head.commit, branch: head.branch });
        if (!tree.workTree) {
            if (external_node_fs_default().existsSync(external_node_path_default().join(tree.gitDir, 'index')))
                await this.saveIndex(await readIndexChanges(git, head.commit));
            return { git, state, repositories };
        }
        const folder = new Folder(tree.workTree);
        const status = await readStatus(git, {
            ...tree,
            head: head.commit,
            scratchPath: () => this.repository.scratchPath(),
        });
        for (const unreadable of status.unreadable)
            this.capture.leaveOut(tree.prefix + unreadable, 'unreadable');
        await this.widenAndNarrow(folder, status);
        await this.saveFiles(folder, status, status.suspects);
        await this.saveIndex(status.index);
        if (status.flags.some(({ flag }) => flag === 'skip-worktree'))
            state.sparse = await this.sparsePatterns();
        const absent = ({ path: file }) => !folder.stat(file);
        state.flags = status.flags.map((entry) => entry.flag === 'skip-worktree' && absent(entry) ? { ...entry, flag: 'absent' } : entry);
        if (!this.options.select)
            await this.saveOperation();
        status.suspects.clear();
        return { git, state, repositories, status };
    }
    /** Adds the ignored files that policy wants and the files that git cannot see, then applies `select`. */
    async widenAndNarrow(folder, status) {
        const { suspects } = status;
        const { incoming = { commits: [] }, select } = this.options;
        const { policy } = this.capture;
        const { prefix, zero } = this.tree;
        const addUntracked = (file) => void (suspects.has(file) || suspects.set(file, { oldMode: 0, oldOid: zero, tracked: false }));
        const ignored = new Set(status.ignored.map((entry) => entry.replace(/\/$/, '')));
        const mayBeInTheWay = ignored.size > 0 || (select && suspects.size > 0);
        const inTheWay = mayBeInTheWay
            ? await filesInTheWay(this.git, folder, this.state.head, incoming)
            : new Set();
        for (const file of inTheWay)
            if ([file, ...ancestorsOf(file)].some((entry) => ignored.has(entry)))
                addUntracked(file);
        if (ignored.size > 0 && policy.options.include.length > 0) {
            await this.git.each(['ls-files', '--others', '--ignored', '--exclude-standard', '-z'], '\0', (file) => {
                if (policy.includes(prefix + file))
                    addUntracked(file.replace(/\/$/, ''));
            });
        }
        const isSelected = (file, tracked) => select?.(file, tracked ? 'tracked' : inTheWay.has(file) ? 'in-the-way' : 'untracked') ?? true;
        for (const entry of status.ignored) {
            if (!suspects.has(entry) && isSelected(entry.replace(/\/$/, ''), false))
                this.capture.leaveOut(prefix + entry, 'ignored');
        }
        // Git says nothing of a repository that was made inside a tracked folder.
        if (!select)
            this.repositories.push(...[...status.folders].filter((above) => folder.has(`${above}/.git`)));
        for (const submodule of status.submodules) {
            if (folder.stat(`${submodule}/.git`)) {
                if (select?.(submodule, 'submodule') ?? true)
                    this.repositories.push(submodule);
            }
            else if (folder.isRealFolder(submodule)) {
                folder.walk(submodule, (file, stats) => folder.stat(`${file}/.git`) || !stats.isDirectory() ? (addUntracked(file), false) : true);
            }
            else if (folder.stat(submodule))
                addUntracked(submodule);
        }
        if (select)
            for (const [file, { tracked }] of suspects)
                if (!isSelected(file, tracked))
                    suspects.delete(file);
    }
    async saveFiles(folder, status, suspects) {
        const { capture, tree } = this;
        const checksFilters = capture.policy.options.inCi;
        const filtered = checksFilters
            ? await filteredPaths(this.git, filterDrivers(tree.config).others, [...suspects.keys()])
            : undefined;
        const skipped = new Set(status.flags.filter(({ flag }) => flag === 'skip-worktree').map((entry) => entry.path));
        for (const [file, { oldMode, oldOid, tracked, unchecked }] of suspects) {
            const name = tree.prefix + file;
            const stats = this.stat(folder, file);
            if (stats === 'unreadable' || !isSafePath(file)) {
                capture.leaveOut(name, 'unreadable');
                continue;
            }
            if (stats?.isDirectory() && folder.stat(`${file}/.git`))
                this.repositories.push(file);
            const reason = capture.policy.byName(name, { tracked, filtered: filtered?.has(file) });
            if (!stats || stats.isDirectory()) {
                const isDeletion = tracked && status.hasIndex && !skipped.has(file) && reason !== 'excluded';
                if (isDeletion)
                    this.state.files.push({ path: file, mode: 0, oid: tree.zero, size: 0, oldMode, oldOid });
                continue;
            }
            const saved = reason
                ? capture.leaveOut(name, reason)
                : await capture.file(folder.at(file), stats, name, tree.prefix ? undefined : { oid: oldOid, mode: oldMode });
            const isUnchanged = unchecked && saved?.oid === oldOid && gitMode(saved.mode) === oldMode;
            if (saved && !isUnchanged)
                this.state.files.push({ path: file, ...saved, oldMode, oldOid });
        }
    }
    stat(folder, file) {
        try {
            return folder.stat(file);
        }
        catch (error) {
            if (hasCode(error, 'EACCES', 'EPERM'))
                return 'unreadable';
            throw error;
        }
    }
    async saveIndex(changes) {
        this.state.index = await permittedEntries(this.git, this.capture, changes, this.tree.prefix);
    }
    /**
     * Git calls a file unchanged when its line endings or a filter hide the difference, and keeps
     * only a pointer of a committed LFS file. This reads every file, so it is for real backups only.
     */
    async saveConvertedFiles(status, committed) {
        const { git, tree } = this;
        if (!tree.workTree || (!status.hasAttributes && !convertsLineEndings(tree.config)))
            return;
        const saved = new Set(this.state.files.map((change) => change.path));
        const suspects = new Map();
        await git.each(['ls-files', '--stage', '-t', '-z'], '\0', (record) => {
            const file = record.slice(record.indexOf('\t') + 1);
            const [tag, mode = '', oldOid = ''] = record.split(' ', 3);
            if (tag !== 'M' && !saved.has(file))
                suspects.set(file, { oldMode: parseInt(mode, 8), oldOid, tracked: true });
        });
        const { lfs, others } = filterDrivers(tree.config);
        const odd = new Set(await oddLineEndings(git, tree.config));
        const filtered = new Set([
            ...(await filteredPaths(git, this.capture.policy.options.inCi ? [] : others, [...suspects.keys()])),
            ...(await filteredPaths(git, lfs, lfs.length > 0 ? await committed() : [])),
        ]);
        for (const [file, suspect] of suspects) {
            if (filtered.has(file) && !odd.has(file))
                suspect.unchecked = true;
            else if (!odd.has(file))
                suspects.delete(file);
        }
        await this.saveFiles(new Folder(tree.workTree), status, suspects);
    }
    async sparsePatterns() {
        const lines = readLines(external_node_path_default().join(this.tree.gitDir, 'info', 'sparse-checkout'));
        const config = lines.length > 0 ? await Config.read(this.git) : undefined;
        return config?.isTrue('core.sparsecheckout')
            ? { cone: config.isTrue('core.sparsecheckoutcone'), lines }
            : undefined;
    }
    async saveOperation() {
        const folder = new Folder(this.tree.gitDir);
        for (const file of operationFiles(this.tree.gitDir)) {
            const stats = folder.stat(file);
            const saved = stats && (await this.capture.file(folder.at(file), stats, `${this.tree.prefix}.git/${file}`));
            if (saved)
                this.state.gitFiles.push({ path: file, oid: saved.oid });
        }
    }
}
/** The staged entries that policy lets a backup keep. */
async function permittedEntries(git, capture, changes, prefix = '') {
    const { policy } = capture;
    const blobs = changes.filter(({ mode }) => isBlob(mode)).map((change) => change.oid);
    const findings = policy.options.inCi
        ? await scanObjects(git, new Set(blobs), policy.options.secrets)
        : undefined;
    const refused = new Set();
    for (const { path: file, oid } of changes) {
        const reason = policy.byName(prefix + file, { tracked: true }) ??
            (policy.forbids(prefix + file, findings?.get(oid)) ? 'secret' : undefined);
        if (reason)
            capture.leaveOut(prefix + file, reason);
        if (reason)
            refused.add(file);
    }
    return changes.filter((change) => !refused.has(change.path));
}

;// CONCATENATED MODULE: ./src/backup/nested.ts














/** Where a restore puts the repository of a submodule that was not checked out. */
const UNUSED_MODULES = '.restored-modules';
/** Submodule repositories below a git folder. */
function moduleDirs(folder) {
    return listFolder(folder)
        .map((name) => external_node_path_default().join(folder, name))
        .flatMap((entry) => (external_node_fs_default().existsSync(external_node_path_default().join(entry, 'HEAD')) ? [entry] : moduleDirs(entry)));
}
/** Saves the submodules and untracked repositories within a worktree, each with what it alone holds. */
class NestedSnapshots {
    repository;
    capture;
    outermost;
    /** Other worktrees that lie inside. They are not ours to save or destroy. */
    foreignWorktrees = [];
    visited = new Set();
    constructor(repository, capture, outermost) {
        this.repository = repository;
        this.capture = capture;
        this.outermost = outermost;
    }
    async save(outer, survey, options) {
        for (const file of new Set(survey.repositories)) {
            const workTree = external_node_path_default().join(outer.workTree ?? '', fromBytePath(file));
            const layout = repositoryAt(workTree);
            const name = `${outer.prefix}${file}/`;
            if (layout && this.isForeign(layout))
                this.foreignWorktrees.push(workTree);
            else if (this.capture.policy.byName(name, { tracked: true }))
                this.capture.leaveOut(name, 'excluded');
            else if (layout)
                await this.saveOne(outer, survey, file, layout.gitDir, workTree);
            else
                await this.saveAsPlainFiles(outer, survey, file, 'unreadable');
        }
        if (!options.withUnusedModules)
            return;
        // A submodule that is not checked out still has its commits in the git folder.
        const modules = external_node_path_default().join(outer.gitDir, 'modules');
        for (const gitDir of moduleDirs(modules).filter((candidate) => !this.visited.has(candidate))) {
            await this.saveOne(outer, survey, `${UNUSED_MODULES}/${toBytePath(withSlashes(external_node_path_default().relative(modules, gitDir)))}`, gitDir);
        }
    }
    isForeign({ gitDir, commonDir }) {
        const diesWithUs = [this.outermost.workTree ?? '', this.outermost.gitDir].some((top) => isInside(commonDir, top));
        return gitDir !== commonDir && (commonDir === this.repository.commonDir || !diesWithUs);
    }
    async saveOne(outer, survey, file, gitDir, workTree) {
        this.visited.add(gitDir);
        // A damaged repository must not cost the rest of the worktree its backup. It is moved aside, not deleted.
        const outcome = await this.saveRepository(outer, survey, file, gitDir, workTree).catch((error) => {
            if (!(error instanceof GitError) || !workTree)
                throw error;
            return { filesOnly: 'unreadable' };
        });
        if (outcome && 'filesOnly' in outcome)
            await this.saveAsPlainFiles(outer, survey, file, outcome.filesOnly);
        else if (outcome)
            survey.state.nested.push(outcome);
    }
    async saveAsPlainFiles(outer, { state }, top, reason) {
        const folder = new Folder(outer.workTree ?? '');
        const known = new Set(state.files.map((change) => change.path));
        const files = [];
        if (reason && folder.stat(`${top}/.git`)?.isFile() !== true)
            this.capture.leaveOut(`${outer.prefix}${top}/.git/`, reason);
        if (!folder.isRealFolder(top))
            return;
        folder.walk(top, (file, stats) => {
            if (!/\/\.git$/i.test(file))
                return stats.isDirectory() || void (known.has(file) || files.push([file, stats]));
            if (stats.isDirectory() && file !== `${top}/.git`)
                this.capture.leaveOut(`${outer.prefix}${file}/`, 'unreadable');
            return false;
        });
        for (const [file, stats] of files) {
            const name = outer.prefix + file;
            const refusal = this.capture.policy.byName(name, { tracked: false });
            const saved = refusal
                ? this.capture.leaveOut(name, refusal)
                : await this.capture.file(folder.at(file), stats, name);
            if (saved)
                state.files.push({ path: file, ...saved, oldMode: 0, oldOid: outer.zero });
        }
    }
    async saveRepository(outer, around, file, gitDir, workTree) {
        const config = await Config.read(this.repository.git.at(gitDir, workTree ?? gitDir));
        const tree = {
            gitDir,
            workTree,
            config,
            zero: zeroOid(config.hash),
            prefix: `${outer.prefix}${file}/`,
        };
        const survey = await new Snapshot(this.repository, this.capture, tree).take();
        await this.save(tree, survey, { withUnusedModules: true });
        const { git, state } = survey;
        const isSubmodule = !workTree || around.status?.submodules.includes(file) === true;
        const commits = await findNestedCommits(git, gitDir, state.head, isSubmodule);
        const hasOwnWork = commits.count + state.files.length + state.index.length + state.nested.length > 0;
        if (!hasOwnWork && isSubmodule && (!workTree || state.head === (await this.recordedCommit(around, file))))
            return undefined;
        // Packing a partial clone would download what it left out.
        if (config.isPartial && commits.count === 0 && workTree)
            return { filesOnly: undefined };
        const plan = await planPack(git, state, commits);
        const finding = await this.scan(git, plan, tree.prefix);
        if (finding === 'job-secret' && this.capture.policy.options.inCi)
            return { filesOnly: 'secret' };
        const pack = await this.savePack(git, plan, tree.prefix, hasOwnWork);
        if (!pack)
            return undefined;
        const remotes = Object.fromEntries(config
            .names('remote', 'url')
            .map((name) => [name, withoutCredentials(config.get(`remote.${name}.url`) ?? '')]));
        const { refs, shallow } = plan;
        return {
            ...state,
            path: file,
            hash: config.hash,
            pack,
            refs,
            remotes,
            shallow,
            commitCount: commits.count,
            holdsSecret: finding !== undefined,
        };
    }
    recordedCommit({ git }, file) {
        return git.text(['rev-parse', '--verify', '--quiet', `:0:${fromBytePath(file)}`], { accept: [1, 128] });
    }
    /** Looks at exactly what the pack will hold, which can only go into an artifact whole. */
    async scan(git, { shallow, roots }, prefix) {
        const { policy } = this.capture;
        const boundary = this.repository.scratchPath();
        external_node_fs_default().writeFileSync(boundary, linesOf(shallow));
        const isExcluded = (file) => policy.excludes(prefix + file);
        return scanHistory(git.with({ env: { GIT_SHALLOW_FILE: boundary } }), linesOf(roots), policy.options.secrets, isExcluded).finally(() => removeFile(boundary));
    }
    async savePack(git, plan, name, hasOwnWork) {
        const file = this.repository.scratchPath();
        try {
            const args = ['pack-objects', '--revs', '--stdout', '--quiet', '--delta-base-offset', '--threads=1'];
            await git
                .with({ env: { GIT_TERMINAL_PROMPT: '0' } })
                .pipe(args, external_node_fs_default().createWriteStream(file), { input: packInput(plan) });
            const { size } = external_node_fs_default().statSync(file);
            if (!hasOwnWork && size > this.capture.policy.options.maxSize)
                return this.capture.leaveOut(name, 'too-large');
            return await this.capture.writer.addStream(size, external_node_fs_default().createReadStream(file), fromBytePath(name));
        }
        finally {
            removeFile(file);
        }
    }
}

;// CONCATENATED MODULE: external "node:stream/consumers"
const consumers_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:stream/consumers");
;// CONCATENATED MODULE: ./src/git/overlay.ts




/** Makes `folder` an object folder that also sees the objects in `objectsDir`. */
function makeOverlay(folder, objectsDir) {
    makeFolder(external_node_path_default().join(folder, 'pack'));
    const link = withSlashes(external_node_path_default().relative(folder, objectsDir));
    external_node_fs_default().writeFileSync(external_node_path_default().join(makeFolder(external_node_path_default().join(folder, 'info')), 'alternates'), `${link}\n`);
    return folder;
}
/** Moves an overlay's objects down. Git sees a pack by its index, so that goes last. */
function mergeOverlay(folder, objectsDir) {
    for (const name of listFolder(folder).filter((entry) => entry !== 'info')) {
        const files = listFolder(external_node_path_default().join(folder, name)).sort((a, b) => Number(a.endsWith('.idx')) - Number(b.endsWith('.idx')));
        for (const file of files) {
            const target = external_node_path_default().join(objectsDir, name, file);
            // Pruning deletes an object folder that it finds empty.
            for (let attempt = 0; !external_node_fs_default().existsSync(target); attempt++) {
                try {
                    makeFolder(external_node_path_default().dirname(target));
                    rename(external_node_path_default().join(folder, name, file), target);
                }
                catch (error) {
                    if (attempt === 2)
                        throw error;
                }
            }
        }
    }
}

;// CONCATENATED MODULE: ./src/backup/object-writer.ts







const FLUSH_BYTES = 256 * 1024;
const FAN_OUT_ABOVE = 500;
const UNWRITTEN_REF = 'refs/worktree-action/unwritten';
const AUTHOR = 'worktree-action <worktree-action@localhost>';
/**
 * Streams a backup's blobs and its commit into one `git fast-import`, started on first use. They
 * wait in a folder aside until the commit is whole, so a backup that fails leaves nothing behind.
 */
class ObjectWriter {
    repository;
    /** Bytes of content written so far. */
    size = 0;
    child;
    pending = [];
    pendingBytes = 0;
    written = new Set();
    quarantine;
    constructor(repository) {
        this.repository = repository;
    }
    idOf(content) {
        return blobHasher(this.repository.hash, content.length).update(content).digest('hex');
    }
    async addBlob(content, oid = this.idOf(content)) {
        if (this.written.has(oid))
            return oid;
        this.written.add(oid);
        this.size += content.length;
        await this.send(`blob\ndata ${content.length}\n`, content);
        return oid;
    }
    async addStream(size, chunks, name) {
        const hasher = blobHasher(this.repository.hash, size);
        let received = 0;
        await this.send(`blob\ndata ${size}\n`);
        for await (const chunk of chunks) {
            received += chunk.length;
            if (received > size)
                break;
            hasher.update(chunk);
            await this.send(chunk);
        }
        if (received !== size)
            throw new Failure(`${name} changed while it was being read. Stop what writes to it, and try again.`);
        this.size += size;
        return hasher.digest('hex');
    }
    /**
     * Ends with a commit that holds the manifest and the blobs, which are filed by id: under their
     * own names, some would fail `git fsck`. Also returns the empty commit that hides backups.
     */
    async commit({ manifest, blobs, parents, message, }) {
        const data = (content) => [
            `data ${Buffer.byteLength(content)}\n`,
            Buffer.from(content),
            '\n',
        ];
        const start = (mark, time) => `commit ${UNWRITTEN_REF}\nmark :${mark}\ncommitter ${AUTHOR} ${time} +0000\n`;
        // A ref that is reset to nothing is never written.
        const forget = `\nreset ${UNWRITTEN_REF}\n\n`;
        await this.send(start(1, Math.floor(Date.now() / 1000)), ...data(`${message}\n`), ...parents.map((parent) => `merge ${parent}\n`));
        let length = 0;
        for (const piece of manifest())
            length += Buffer.byteLength(piece);
        await this.send(`M 100644 inline manifest.json\ndata ${length}\n`);
        for (const piece of manifest())
            await this.send(piece);
        for (const oid of blobs) {
            await this.send(`M 100644 ${oid} blobs/${blobs.size > FAN_OUT_ABOVE ? `${oid.slice(0, 2)}/` : ''}${oid}\n`);
        }
        await this.send(forget, start(2, 0), ...data('Backups are in the reflog of this ref\n'), forget, 'get-mark :1\nget-mark :2\n');
        const [commit = '', empty = ''] = (await this.finish()).split('\n');
        mergeOverlay(this.quarantine, external_node_path_default().join(this.repository.commonDir, 'objects'));
        await this.close();
        return { commit, empty };
    }
    /** Discards whatever `commit` has not kept. */
    async close() {
        this.child?.kill();
        await this.child?.done.catch(() => undefined);
        if (this.quarantine)
            removeFolder(this.quarantine);
    }
    async finish() {
        await this.send('done\n');
        await this.flush();
        const child = this.child;
        this.child = undefined;
        child.stdin.end();
        return (await Promise.all([(0,consumers_namespaceObject.text)(child.stdout), child.done]))[0];
    }
    async send(...parts) {
        for (const part of parts) {
            this.pending.push(typeof part === 'string' ? Buffer.from(part) : part);
            this.pendingBytes += part.length;
        }
        if (this.pendingBytes >= FLUSH_BYTES)
            await this.flush();
    }
    start() {
        const { git, commonDir } = this.repository;
        this.quarantine = makeOverlay(this.repository.scratchPath(), external_node_path_default().join(commonDir, 'objects'));
        // Without the threshold, glibc returns zlib's buffers to the system after every blob.
        const env = { GIT_OBJECT_DIRECTORY: this.quarantine, MALLOC_TRIM_THRESHOLD_: String(16 * 1024 * 1024) };
        return git
            .with({ config: [['pack.compression', '1']], env })
            .start(['fast-import', '--quiet', '--done', '--depth=0', '--big-file-threshold=8m']);
    }
    async flush() {
        this.child ??= this.start();
        const { stdin, done } = this.child;
        const chunk = Buffer.concat(this.pending.splice(0));
        this.pendingBytes = 0;
        if (!stdin.write(chunk))
            await Promise.race([(0,external_node_events_.once)(stdin, 'drain').catch(() => done), done]);
    }
}

;// CONCATENATED MODULE: ./src/backup/record.ts






/** A snapshot's lines read as its edits: from HEAD to the index, and from the index to the working file. */
function snapshotLines(state, zero) {
    const blob = (mode, oid) => (isBlob(mode) ? oid : zero);
    const line = (change) => ({
        path: change.path,
        oldOid: blob(change.oldMode, change.oldOid),
        newOid: blob(change.mode, change.oid),
    });
    // A nested repository's earlier versions are not objects of this one.
    const inner = (change, prefix) => ({
        path: prefix + change.path,
        oldOid: zero,
        newOid: blob(change.mode, change.oid),
    });
    return {
        index: state.index.filter(({ stage }) => stage === 0 || stage === 3).map(line),
        worktree: withNested(state).flatMap(([part, prefix]) => part.files.map((change) => (prefix ? inner(change, prefix) : line(change)))),
    };
}
function worktreeIdOf(repository, gitDir) {
    return gitDir === repository.commonDir ? '' : external_node_path_default().basename(gitDir);
}
/** Commits a backup, anchors it, and only then writes its log lines, so that no line outlives its content. */
async function record(repository, writer, recording) {
    const { content, lines, gitDir, origin } = recording;
    const changeId = await nextChangeId(repository);
    const manifest = { version: BACKUP_VERSION, changeId, hash: repository.hash, ...content };
    const blobs = blobsOf(manifest);
    if (recording.holdLineBlobs) {
        for (const { oldOid, newOid } of Object.values(lines).flat())
            for (const oid of [oldOid, newOid])
                if (!isZero(oid))
                    blobs.add(oid);
    }
    const parents = new Set([
        ...(content.head ? [content.head] : []),
        ...content.commits.tips,
        ...(await existingCommits(repository.git, recording.commits ?? [])),
    ]);
    const message = `Backup of ${JSON.stringify(content.name)} for ${content.reason}`;
    const commits = await writer.commit({
        manifest: () => serializeManifest(manifest),
        blobs,
        parents: [...parents],
        message,
    });
    const anchor = await anchorBackup(repository, commits, {
        changeId,
        size: writer.size + (recording.size ?? 0),
        files: countFiles(manifest),
        job: origin.job ?? '-',
        step: origin.step ?? '-',
        worktreeId: worktreeIdOf(repository, gitDir),
        name: content.name,
        reason: content.reason,
    });
    for (const id of LOG_IDS) {
        await appendToLog(repository, recording.logFile ?? logPath(repository, gitDir, id), toEntries(repository, lines[id] ?? [], changeId));
    }
    return { anchor, manifest };
}

;// CONCATENATED MODULE: ./src/backup/back-up.ts














function treeOf(repository, { gitDir, workTree }) {
    return { gitDir, workTree, config: repository.config, zero: repository.zero, prefix: '' };
}
function distinct(leftOut) {
    return [...new Map(leftOut.map((entry) => [entry.path, entry])).values()];
}
/** An old backup may expire any day, so only a recent one stands in for a new one. */
function isRecent(anchor) {
    return Date.now() / 1000 - anchor.time < 86_400;
}
/** Commits are safe on the remote. In a worktree that a person made, a branch or tag is enough. */
function safeCommits(repository, { base }) {
    const refs = ['--remotes', `--glob=${PIN_PREFIX}*`, ...(base === undefined ? ['--branches', '--tags'] : [])];
    return { commits: [...(base ? [base] : []), ...repository.shallowCommits()], refs };
}
/** Saves everything in a worktree that exists nowhere else. The same state is saved only once. */
async function backUp(repository, subject, reason, context, incoming) {
    const { gitDir, name } = subject;
    const writer = new ObjectWriter(repository);
    try {
        const capture = new Capture(writer, context.policy);
        const tree = treeOf(repository, subject);
        const isLinked = gitDir !== repository.commonDir;
        const snapshot = new Snapshot(repository, capture, tree, { incoming });
        const survey = await snapshot.take();
        const nested = new NestedSnapshots(repository, capture, tree);
        await nested.save(tree, survey, { withUnusedModules: isLinked });
        const { git, state, status } = survey;
        const inProgress = operationCommits(gitDir);
        // The main worktree's reflog is not going anywhere.
        const tips = [
            ...(state.head ? [state.head] : []),
            ...inProgress,
            ...(isLinked ? await privateTips(git, gitDir) : []),
        ];
        const commits = await findCommits(git, tips, safeCommits(repository, subject));
        const isEmpty = state.files.length + state.index.length + state.nested.length + commits.count === 0;
        const committed = async () => commits.count > 0 && state.head
            ? (await committedChanges(git, commits.boundary[0], state.head)).map((change) => change.path)
            : [];
        if (status && !isEmpty)
            await snapshot.saveConvertedFiles(status, committed);
        const result = { leftOut: distinct(capture.leftOut), foreignWorktrees: nested.foreignWorktrees, status };
        if (isEmpty)
            return result;
        const marker = external_node_path_default().join(gitDir, 'worktree-action.last-backup');
        // Without the branch, which a kept worktree loses after its backup.
        const hash = (0,external_node_crypto_namespaceObject.createHash)('sha256');
        for (const piece of jsonChunks({ ...state, branch: undefined, commits }))
            hash.update(piece);
        const fingerprint = hash.digest('hex');
        const [lastFingerprint, lastCommit] = (readText(marker) ?? '').split(' ');
        const earlier = lastFingerprint === fingerprint
            ? (await listBackups(repository)).find(({ commit }) => commit === lastCommit)
            : undefined;
        if (earlier && isRecent(earlier))
            return { ...result, backup: { repository, anchor: earlier } };
        const content = {
            kind: 'snapshot',
            name,
            reason,
            ...state,
            commits,
            leftOut: result.leftOut,
            exclude: context.policy.options.exclude,
        };
        const saved = await record(repository, writer, {
            gitDir,
            content,
            lines: snapshotLines(state, repository.zero),
            commits: inProgress,
            origin: context.origin,
        });
        writeAtomically(marker, `${fingerprint} ${saved.anchor.commit}`);
        return { ...result, backup: { repository, ...saved } };
    }
    finally {
        await writer.close();
    }
}
/** Saves the commits that a branch alone holds, before it is moved to `newTip` or deleted. */
async function backUpBranch(repository, { branch, tip, newTip, reason }, context) {
    if (!context.policy.options.enabled)
        return undefined;
    const safe = safeCommits(repository, { gitDir: repository.commonDir, name: branch, base: newTip ?? null });
    // The job that made the commits has usually backed them up.
    const recent = (await listBackups(repository)).filter(isRecent).map((anchor) => anchor.commit);
    const commits = await findCommits(repository.git, [tip], safe);
    if ((await findCommits(repository.git, commits.tips, { commits: recent, refs: [] })).count === 0)
        return undefined;
    const content = {
        kind: 'snapshot',
        name: branch,
        reason,
        ...emptyState(),
        head: tip,
        commits,
        leftOut: [],
    };
    return {
        repository,
        ...(await record(repository, new ObjectWriter(repository), {
            gitDir: repository.commonDir,
            content,
            lines: {},
            origin: context.origin,
        })),
    };
}

;// CONCATENATED MODULE: ./src/guard/git-files.ts






async function tipsOf(repository, names = []) {
    const prefixes = names.filter((name) => /^refs\/./.test(name));
    return prefixes.length > 0 ? readRefs(repository.git, prefixes) : new Map();
}
async function saveGitFiles(repository, capture, risk) {
    const folder = new Folder(repository.commonDir);
    const paths = new Set();
    for (const entry of (risk.gitFiles ?? []).map(toBytePath).filter(isSafePath)) {
        if (folder.isRealFolder(entry))
            folder.walk(entry, (file, stats) => void (stats.isFile() && paths.add(file)));
        else
            paths.add(entry);
    }
    const files = [];
    for (const path of [...paths].filter((file) => !file.startsWith('logs/refs/worktree-action/'))) {
        const stats = folder.stat(path);
        const saved = stats?.isFile() ? await capture.file(folder.at(path), stats, `.git/${path}`) : undefined;
        if (!saved)
            continue;
        const content = external_node_fs_default().readFileSync(folder.at(path));
        const commits = path.startsWith('logs/') ? commitsInReflog(content.toString('latin1')) : [];
        // Each line of the stash's reflog is a stash. Of a branch, the tip is what people miss.
        files.push({
            path,
            oid: saved.oid,
            content,
            commits: path === 'logs/refs/stash' ? commits : commits.slice(-1),
        });
    }
    return { files, refs: await tipsOf(repository, risk.refs) };
}
function commitsOf({ files, refs }) {
    return [...files.flatMap((file) => file.commits), ...refs.values()];
}
/** The saved files that have lost content since, their log lines, and the commits that lost their name. */
async function lostGitFiles(repository, capture, saved) {
    const folder = new Folder(repository.commonDir);
    const lost = { gitFiles: [], lines: [], commits: [] };
    for (const { path, oid, content, commits } of saved.files) {
        const stats = folder.stat(path);
        const now = stats?.isFile() ? external_node_fs_default().readFileSync(folder.at(path)) : undefined;
        const hasOnlyGrown = path.startsWith('logs/') && now?.subarray(0, content.length).equals(content);
        if (hasOnlyGrown || now?.equals(content))
            continue;
        const newOid = (stats?.isFile() ? (await capture.file(folder.at(path), stats, `.git/${path}`))?.oid : undefined) ??
            repository.zero;
        const remaining = new Set(commitsInReflog(now?.toString('latin1') ?? ''));
        lost.gitFiles.push({ path, oid });
        lost.lines.push({ path, oldOid: oid, newOid });
        lost.commits.push(...commits.filter((commit) => !remaining.has(commit)));
    }
    const tips = await tipsOf(repository, [...saved.refs.keys()]);
    for (const [ref, oid] of saved.refs)
        if (tips.get(ref) !== oid)
            lost.commits.push(oid);
    return lost;
}

;// CONCATENATED MODULE: ./src/guard/watch.ts

















/**
 * Watches one git command. `before` anchors everything that it could destroy. `after` replaces
 * that with a backup and log lines of what it did destroy: the old id is what was lost.
 */
class Watch {
    repository;
    layout;
    risk;
    reason;
    context;
    git;
    state = emptyState();
    staged = [];
    gitFiles = { files: [], refs: new Map() };
    leftOut = [];
    provisional;
    constructor(repository, layout, risk, reason, context) {
        this.repository = repository;
        this.layout = layout;
        this.risk = risk;
        this.reason = reason;
        this.context = context;
        this.git = repository.git.at(layout.gitDir, layout.workTree);
    }
    before() {
        return this.capturing(async (capture) => {
            const { repository, risk, layout } = this;
            const { commit, branch } = await readHead(this.git, layout.gitDir);
            this.state = { ...this.state, head: commit, branch };
            if (layout.workTree && (risk.edits || risk.incoming?.length || risk.cleaned?.length))
                await this.saveFiles(capture);
            if (layout.workTree && risk.index)
                this.staged = await readIndexChanges(this.git, commit);
            this.gitFiles = await saveGitFiles(repository, capture, risk);
            this.leftOut = capture.leftOut;
            // What `git add` replaces stays in the object store long enough to be anchored afterwards.
            const index = risk.index === 'staged' ? this.state.index : [];
            const state = {
                ...this.state,
                index,
                gitFiles: this.gitFiles.files.map(({ path, oid }) => ({ path, oid })),
            };
            const held = commitsOf(this.gitFiles);
            if (state.files.length + index.length + state.nested.length + state.gitFiles.length + held.length === 0)
                return;
            this.provisional = await this.save(capture, state, NO_COMMITS, {}, held);
        });
    }
    after() {
        return this.capturing(async (capture) => {
            const { repository, provisional } = this;
            const folder = new Folder(this.layout.workTree ?? '');
            const worktree = await this.lostFiles(capture, folder);
            const index = await this.indexChanges(capture);
            const gitdir = await lostGitFiles(repository, capture, this.gitFiles);
            const nested = this.state.nested.filter(({ path }) => this.risk.submodules || !folder.stat(`${path}/.git`));
            const commits = await findCommits(this.git, gitdir.commits, {
                commits: [...repository.shallowCommits()],
                refs: ['--branches', '--remotes', '--tags'],
            });
            const unsaved = this.leftOut.filter(({ path, reason }) => reason !== 'ignored' && !path.startsWith('.git/') && !folder.has(path));
            if (unsaved.length > 0)
                repository.log.warn(`Deleted without a backup: ${describeLeftOut(unsaved)}`);
            const isEmpty = worktree.files.length + index.lines.length + gitdir.lines.length + nested.length + commits.count === 0;
            if (!isEmpty) {
                const state = {
                    ...this.state,
                    files: worktree.files,
                    index: index.entries,
                    gitFiles: gitdir.gitFiles,
                    nested,
                    flags: [],
                };
                await this.save(capture, state, commits, {
                    worktree: worktree.lines,
                    index: index.lines,
                    gitdir: gitdir.lines,
                });
            }
            if (provisional)
                await repository.lock('backups', () => unanchor(repository, new Set([provisional.changeId])));
        });
    }
    capturing(work) {
        const writer = new ObjectWriter(this.repository);
        const run = () => work(new Capture(writer, this.context.policy)).finally(() => writer.close());
        return this.repository.lock(`worktree-${worktreeIdOf(this.repository, this.layout.gitDir)}`, run);
    }
    async save(capture, state, commits, lines, held = []) {
        const { repository, layout, reason } = this;
        const name = readWorktree(repository, worktreeIdOf(repository, layout.gitDir))?.name ?? '';
        const content = {
            kind: 'guard',
            name,
            reason,
            ...state,
            commits,
            leftOut: distinct([...this.leftOut, ...capture.leftOut]),
        };
        const size = this.provisional?.size;
        return (await record(repository, capture.writer, {
            gitDir: layout.gitDir,
            content,
            lines,
            holdLineBlobs: true,
            size,
            commits: held,
            origin: this.context.origin,
        })).anchor;
    }
    async saveFiles(capture) {
        const { repository, risk, git } = this;
        const incoming = new Set(await Promise.all((risk.incoming ?? []).map((revision) => resolveCommit(git, revision))));
        const cleaned = new Set(risk.cleaned);
        const isCleaned = (file) => cleaned.has('.') || [file, ...ancestorsOf(file)].some((entry) => cleaned.has(entry));
        const options = {
            incoming: { commits: [...incoming].flatMap((commit) => commit ?? []) },
            select: (file, kind) => (kind === 'submodule'
                ? risk.submodules
                : kind === 'tracked'
                    ? risk.edits
                    : kind === 'in-the-way' || isCleaned(file)) ?? false,
        };
        const tree = treeOf(repository, this.layout);
        const survey = await new Snapshot(repository, capture, tree, options).take();
        await new NestedSnapshots(repository, capture, tree).save(tree, survey, { withUnusedModules: false });
        this.state = { ...survey.state, files: survey.state.files.filter(({ mode }) => mode !== 0) };
    }
    async lostFiles(capture, folder) {
        const lost = { files: [], lines: [] };
        for (const file of this.state.files) {
            const stats = folder.stat(file.path);
            const now = stats && !stats.isDirectory()
                ? await capture.file(folder.at(file.path), stats, file.path, file)
                : undefined;
            if (now?.oid === file.oid && now.mode === file.mode)
                continue;
            lost.files.push(file);
            lost.lines.push({ path: file.path, oldOid: file.oid, newOid: now?.oid ?? this.repository.zero });
        }
        return lost;
    }
    /** `entries` are the staged versions that were replaced, or where there was none, what was staged now. */
    async indexChanges(capture) {
        const { risk, repository, git } = this;
        if (!risk.index || !this.layout.workTree)
            return { entries: [], lines: [] };
        const current = await readIndexChanges(git, this.state.head);
        const merged = (changes) => new Map(changes.filter(({ stage }) => stage !== 1).map((change) => [change.path, change]));
        const [before, after] = [merged(this.staged), merged(current)];
        const lines = [];
        const involved = [];
        for (const path of new Set([...before.keys(), ...(risk.index === 'all' ? after.keys() : [])])) {
            const [old, now] = [before.get(path), after.get(path)];
            const base = (old ?? now);
            const [oldOid, newOid] = [old?.oid ?? base.oldOid, now?.oid ?? base.oldOid];
            const isRemoval = risk.index === 'all' ? newOid === repository.zero : oldOid === repository.zero;
            if (oldOid === newOid || isRemoval || [old?.mode, now?.mode, base.oldMode].includes(GITLINK))
                continue;
            lines.push({ path, oldOid, newOid });
            involved.push(...[old ?? [], now ?? []].flat());
        }
        const permitted = new Set((await permittedEntries(git, capture, involved)).map((change) => change.path));
        const entries = [...this.staged, ...current.filter(({ path }) => !before.has(path))].filter(({ path }) => permitted.has(path));
        return { entries, lines: lines.filter(({ path }) => permitted.has(path)) };
    }
}

;// CONCATENATED MODULE: ./src/worktree/session.ts

function tenure(session, worktree) {
    return tenureOf(worktree.owner, session.job);
}
/** True for this job's worktrees, or outside CI for those made outside CI. */
function isOwn(session, worktree) {
    return tenure(session, worktree) === (session.job ? 'mine' : 'personal');
}
function holderOf(worktree) {
    return worktree.owner?.job?.label ?? 'a newer worktree-action';
}
function noteBackup(session, backup) {
    if (backup && !session.backups.some(({ anchor }) => anchor.commit === backup.anchor.commit))
        session.backups.push(backup);
}

;// CONCATENATED MODULE: ./src/worktree/destroy.ts









/** `create` and `heal` destroy an earlier job's work on the way to something else. Nobody asked for that. */
function isIncidental(reason) {
    return reason === 'create' || reason === 'heal';
}
/** A worktree is saved as the step that made it asked, whoever comes to save it. This step may add to that. */
async function contextFor(session, worktree, reason) {
    const [now, then] = [session.policy.options, worktree.owner?.policy];
    if (!then)
        return session;
    const isInherited = isIncidental(reason) && !isOwn(session, worktree);
    const union = (a, b) => [
        ...new Map([...a, ...b].map((item) => [JSON.stringify(item), item])).values(),
    ];
    const policy = await Policy.from({
        enabled: isInherited
            ? then.enabled || now.enabled
            : now.enabled && (reason !== 'cleanup' || then.enabled),
        include: union(then.include, now.include),
        exclude: isInherited ? then.exclude : union(then.exclude, now.exclude),
        maxSize: isInherited || now.maxSize === DEFAULT_MAX_SIZE ? then.maxSize : now.maxSize,
        inCi: then.inCi || now.inCi,
        secrets: union(then.secrets, now.secrets),
    });
    return {
        policy,
        origin: isInherited ? { ...session.origin, job: worktree.owner?.job?.key } : session.origin,
    };
}
/** Backs a worktree up, unless backups are off. Call this inside `withWorktree`. */
async function saveWorktree(session, worktree, reason, incoming) {
    const { repository, adminDir, name, owner } = worktree;
    const context = await contextFor(session, worktree, reason);
    if (!context.policy.options.enabled)
        return { leftOut: [], foreignWorktrees: [] };
    const workTree = presenceOf(worktree) === 'present' ? worktree.path : undefined;
    const result = await backUp(repository, { gitDir: adminDir, workTree, name, base: owner?.base }, reason, context, incoming);
    noteBackup(session, result.backup);
    if (result.backup) {
        const { id, files } = result.backup.anchor;
        const commits = result.backup.manifest?.commits.count;
        session.log.info(`Backed up ${name} as ${id}: ${text_plural(files, 'file')}${commits ? `, ${text_plural(commits, 'commit')}` : ''}`);
    }
    return result;
}
/**
 * The only way to delete or overwrite what is in a worktree: `destroy` runs once the backup is
 * anchored, and not at all if that fails. Call this inside `withWorktree`.
 */
async function destroyAfterBackup(session, worktree, what, destroy) {
    const { repository, adminDir, owner } = worktree;
    // A git that outlived its job may still be writing here. No other job can be.
    const scope = { ...repository.lockFiles, hasHiddenJobs: () => false };
    await awaitLockFile(external_node_path_default().join(adminDir, 'index.lock'), scope, owner?.filling ? 0 : undefined);
    const saved = await saveWorktree(session, worktree, what.reason, what.incoming).catch((error) => {
        if (error instanceof Cancelled)
            throw error;
        throw new Failure(`The backup of ${worktree.path} failed, so it was left as it is. ${messageOf(error)} ` +
            `If the disk is full, run 'prune'. To go on without a backup, run 'remove' with 'backup: false'.`);
    });
    // Otherwise a backup or the command's own report names them.
    if (isIncidental(what.reason) && !saved.backup && saved.leftOut.length > 0) {
        const isRoutine = saved.leftOut.every(({ reason }) => reason === 'ignored');
        session.log[isRoutine ? 'info' : 'warn'](`Not backed up from ${worktree.path}: ${describeLeftOut(saved.leftOut)}`);
    }
    return destroy(saved);
}
/** True when files exist that the backup could not read, and so must not be deleted. */
function missedUnreadable(saved) {
    return saved.leftOut.some(({ reason }) => reason === 'unreadable');
}

;// CONCATENATED MODULE: ./src/guard/worktrees.ts








/** The worktrees whose files or admin folder the command may delete. */
function endangered(repository, { args }, { cwd }) {
    const [action, ...names] = operands(args);
    const isNamed = ({ path: folder }) => names.some((name) => samePath(folder, realPath(external_node_path_default().resolve(cwd, name))) ||
        withSlashes(folder).endsWith(`/${withSlashes(name)}`));
    const isMissing = (worktree) => !lstat(external_node_path_default().join(worktree.path, '.git'));
    const linked = readWorktrees(repository).filter((worktree) => !isMain(worktree));
    if (action === 'remove')
        return linked.filter(isNamed);
    if (action === 'prune')
        return hasOption(args, 'n', '--dry')
            ? []
            : linked.filter((worktree) => isMissing(worktree) && worktree.lock === undefined);
    return action === 'add' || action === 'move'
        ? linked.filter((worktree) => isNamed(worktree) && isMissing(worktree))
        : [];
}
/** Runs a `git worktree` command after backing up what it may remove, and rescues the logs of what it did remove. */
async function guardWorktrees(session, repository, invocation, setting, run) {
    const scratch = repository.scratchPath();
    const copies = new Map();
    for (const worktree of endangered(repository, invocation, setting)) {
        await withWorktree(worktree, async (current) => {
            await saveWorktree(session, current, `git worktree ${operands(invocation.args)[0]}`);
            const copy = makeFolder(external_node_path_default().join(scratch, current.id));
            copies.set(current, copy);
            for (const log of ['index.bkl', 'worktree.bkl'].filter((name) => lstat(external_node_path_default().join(current.adminDir, name)))) {
                external_node_fs_default().copyFileSync(external_node_path_default().join(current.adminDir, log), external_node_path_default().join(copy, log));
            }
        });
    }
    const ending = await run();
    for (const [{ adminDir, name, path: folder }, copy] of copies) {
        const logsSurvived = ['index.bkl', 'worktree.bkl'].some((log) => lstat(external_node_path_default().join(adminDir, log)));
        if (!logsSurvived)
            await archiveLogs(repository, copy, { name, path: folder });
    }
    removeFolder(scratch);
    return ending;
}

;// CONCATENATED MODULE: ./src/guard/guard.ts









function withoutOurOption(argv) {
    const { globals, command, args } = split(argv);
    if (command !== 'apply' && command !== 'update-index')
        return argv;
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    return [...globals, command, ...args.filter((arg, position) => arg !== '--keep-backup' || position > end)];
}
/** Runs a user's git command, and where `core.backupLog` is on, records what it destroys. */
async function guard(argv, prepare) {
    let started = false;
    const runGit = () => {
        started = true;
        return passThrough(withoutOurOption(argv));
    };
    const invocation = await expandAlias(split(argv));
    const { command, args } = invocation;
    const setting = isTriggered(command, args) ? await settingOf(invocation) : undefined;
    const needsLocks = ['fetch', 'pull', 'worktree'].includes(command);
    if (!setting || !(setting.logging || needsLocks))
        return runGit();
    const context = await prepare();
    const { session } = context;
    const repository = await Repository.open(setting.layout, {
        ...context.locking,
        label: `'git ${command}'${session.job ? ` of ${session.job.label}` : ''}`,
    });
    const run = needsLocks ? () => underLocks(repository, invocation, runGit) : runGit;
    if (!setting.logging)
        return run();
    let ending;
    const remember = async () => (ending = await run());
    try {
        context.willRecord(repository.commonDir);
        if (command === 'worktree')
            return await guardWorktrees(session, repository, invocation, setting, remember);
        const risk = await riskOf(invocation, setting);
        if (Object.keys(risk).length === 0)
            return await remember();
        const watch = new Watch(repository, setting.layout, risk, `git ${command}`, session);
        await watch.before();
        const result = await remember();
        await watch.after();
        return result;
    }
    catch (error) {
        if (!started)
            throw new Failure(`'git ${command}' was not run, because its backup failed. ${messageOf(error)} To run it anyway, add '-c core.backupLog=false'.`);
        if (!ending)
            throw error;
        session.log.warn(`The log lines for 'git ${command}' were not written. ${messageOf(error)}`);
        return ending;
    }
}

;// CONCATENATED MODULE: ./src/guard/install.ts






/** Names the settings file for `worktree-action git`. */
const SETTINGS_VARIABLE = 'WORKTREE_ACTION_GUARD';
/** Decides in the shell whether a command needs the guard, so that most never wait for Node. */
function shimScript(realGit, guard) {
    const cases = Object.entries(TRIGGERS).map(([command, patterns]) => patterns === 'always'
        ? `    ${command}) return 0 ;;`
        : `    ${command}) for a do case $a in ${patterns.join('|')}) return 0 ;; esac; done; return 1 ;;`);
    return `#!/bin/sh
commits_more_than_index() {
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
needs_guard() {
  elsewhere=
  while [ $# -gt 0 ]; do
    case $1 in
      ${GLOBAL_OPTIONS_WITH_VALUE.join('|')}) elsewhere=1; [ $# -gt 1 ] && shift ;;
      --git-dir=*) elsewhere=1 ;;
      -*) ;;
      *) break ;;
    esac
    shift
  done
  [ $# -gt 0 ] || return 1
  name=$1; shift
  case $name:$#:\${1-} in checkout:2:-b|switch:2:-c|clean:*:-n|clean:*:--dry-run) return 1 ;; esac
  case $name in
    commit) commits_more_than_index "$@"; return ;;
${cases.join('\n')}
    status|diff|log|show|rev-parse|rev-list|ls-files|ls-tree|cat-file|describe|grep|for-each-ref|push|tag) return 1 ;;
  esac
  # An alias may stand for any of the above.
  [ -n "$elsewhere" ] && ! ${shellQuote(realGit)} --list-cmds=main | grep -qxF -e "$name" && return 0
  ${shellQuote(realGit)} config --get "alias.$name" >/dev/null 2>&1
}
if needs_guard "$@"; then exec ${guard.map(shellQuote).join(' ')} "$@"; fi
exec ${shellQuote(realGit)} "$@"
`;
}
/** Puts the guard in front of git for the job's later steps. */
function installGuard(folder, settings, later, log) {
    const bin = makeFolder(external_node_path_default().join(folder, 'bin'));
    const settingsFile = external_node_path_default().join(folder, 'settings.json');
    writeAtomically(settingsFile, JSON.stringify(settings));
    later.setVariable(SETTINGS_VARIABLE, settingsFile);
    if (external_node_fs_default().existsSync(external_node_path_default().join(bin, SHIM_MARKER)))
        return;
    external_node_fs_default().writeFileSync(external_node_path_default().join(bin, SHIM_MARKER), '');
    const guard = [process.execPath, settings.cliEntry].map(withSlashes);
    external_node_fs_default().writeFileSync(external_node_path_default().join(bin, 'git'), shimScript(withSlashes(gitProgram()), [...guard, 'git']), {
        mode: 0o755,
    });
    if (!isWindows)
        return later.addToPath(bin);
    // Git Bash puts its own git first on PATH, and a .cmd shim would mangle arguments such as HEAD^.
    const startup = external_node_path_default().join(folder, 'bash-env');
    const earlier = process.env.BASH_ENV ? `. ${shellQuote(process.env.BASH_ENV)}\n` : '';
    external_node_fs_default().writeFileSync(startup, `${earlier}PATH="$(cygpath -u ${shellQuote(bin)}):$PATH"\n`);
    later.setVariable('BASH_ENV', withSlashes(startup));
    log.info("On Windows the guard covers steps with 'shell: bash' only");
}

;// CONCATENATED MODULE: external "node:util"
const external_node_util_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:util");
;// CONCATENATED MODULE: ./src/options/parse.ts





const MAX_INPUT_BYTES = 1024 * 1024;
function parseOne({ name, parse, default: fallback }, typed) {
    if (typed && typed.length > MAX_INPUT_BYTES)
        throw badInput(name, `it is longer than ${formatSize(MAX_INPUT_BYTES)}. Shorten it.`);
    // The runner gives an explicit empty value no default, so it gets ours.
    const text = typed?.trim() || fallback;
    try {
        return text === undefined ? undefined : parse(text);
    }
    catch (error) {
        throw error instanceof Problem ? badInput(name, error.message) : error;
    }
}
/** The one parser for both sides. `typed` gives what the user wrote for an input's name. */
function parseOptions(side, typed, given) {
    const values = {};
    const warnings = [];
    const all = optionsFor();
    const command = given ?? parseOne({ ...OPTIONS.command, key: 'command', name: 'command' }, typed('command'));
    for (const option of all) {
        const text = option.secret || (option.side ?? side) === side ? typed(option.name) : undefined;
        const [parsed, unset] = [parseOne(option, text), parseOne(option, undefined)];
        const isIgnored = !option.commands.includes(command) && !option.expression;
        if (isIgnored && !(0,external_node_util_namespaceObject.isDeepStrictEqual)(parsed, unset)) {
            warnings.push(`Input '${option.name}' is ignored by '${command}'. It applies to: ${option.commands.join(', ')}.`);
        }
        values[option.key] = isIgnored ? unset : parsed;
    }
    return { options: { ...values, command }, warnings };
}

;// CONCATENATED MODULE: ./src/cli/terminal.ts


const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
const QUIET_PROGRESS_MS = 30_000;
function hasColour(stream) {
    return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}
function styled(stream, style, text) {
    return hasColour(stream) ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
/** The command line also runs in workflow steps, whose runner reads commands out of its output. */
function safeLine(text) {
    return process.env.GITHUB_ACTIONS ? withoutRunnerCommands(printable(redact(text))) : printable(redact(text));
}
class Terminal {
    options;
    messages;
    showsProgress = false;
    inGroup = false;
    lastProgress = Date.now();
    constructor(options = {}) {
        this.options = options;
        this.messages = options.dataOnStdout ? process.stderr : process.stdout;
    }
    info(message) {
        if (!this.options.quiet)
            this.print(this.messages, safeLine(message));
    }
    detail(message) {
        if (this.options.verbose)
            this.print(this.messages, styled(this.messages, 'dim', safeLine(message)));
    }
    warn(message) {
        this.print(process.stderr, `${styled(process.stderr, 'yellow', 'warning:')} ${safeLine(message)}`);
    }
    error(message) {
        this.print(process.stderr, `${styled(process.stderr, 'red', 'error:')} ${safeLine(message)}`);
    }
    /** A terminal gets a line that rewrites itself. A CI log gets a rare sign of life. */
    progress(message) {
        if (this.options.quiet || this.inGroup)
            return;
        if (process.stderr.isTTY && process.env.TERM !== 'dumb') {
            process.stderr.write(`\r\x1b[K${safeLine(message).slice(0, (process.stderr.columns || 80) - 1)}`);
            this.showsProgress = true;
        }
        else if (Date.now() - this.lastProgress > QUIET_PROGRESS_MS) {
            this.lastProgress = Date.now();
            this.print(process.stderr, safeLine(message));
        }
    }
    async group(title, output) {
        this.inGroup = true;
        this.print(this.messages, styled(this.messages, 'bold', `== ${safeLine(title)}`));
        let last = '\n';
        for await (const chunk of output) {
            if (!this.messages.write(redact(chunk)))
                await (0,external_node_events_.once)(this.messages, 'drain');
            last = chunk;
        }
        if (!last.endsWith('\n'))
            this.messages.write('\n');
        this.inGroup = false;
    }
    clearProgress() {
        if (this.showsProgress)
            process.stderr.write('\r\x1b[K');
        this.showsProgress = false;
    }
    /** Lines of a table. The first is its header. */
    table(lines) {
        lines.forEach((line, n) => this.print(process.stdout, n === 0 ? styled(process.stdout, 'bold', safeLine(line)) : safeLine(line)));
    }
    print(stream, line) {
        this.clearProgress();
        stream.write(`${line}\n`);
    }
}

;// CONCATENATED MODULE: ./src/cli/guarded-git.ts








/** The context for a command that has no flags of ours: default options, or those that `guard: true` left. */
async function plainContext(log, workspace) {
    const { env } = process;
    const settings = env[SETTINGS_VARIABLE]
        ? readJson(env[SETTINGS_VARIABLE])
        : undefined;
    const { options } = parseOptions('cli', (name) => (name === 'token' ? env.WORKTREE_ACTION_TOKEN : undefined), 'backup');
    return Context.create({ side: 'cli', log, env, workspace, job: currentJob(env), step: settings?.step ?? randomId() }, { ...options, ...settings?.options });
}
/** `worktree-action git <args>`. Only git may write to standard output. */
async function guardedGit(argv) {
    const prepare = async () => {
        const { session, locking } = await plainContext(new Terminal({ quiet: true, dataOnStdout: true }), process.cwd());
        return { session, locking, willRecord: (commonDir) => jobList(session.job, 'guarded').add([commonDir]) };
    };
    endLike(await guard(argv, prepare));
}

;// CONCATENATED MODULE: ./src/cli/help.ts



const VERSION = '1.0.0';
const WIDTH = 100;
const EXAMPLES = {
    create: [
        "create main 'release/*'",
        'create main -b hotfix --path ../hotfix',
        "create 'base: main' 'pr: pull/7/head' --store /var/cache/worktrees --json",
    ],
    list: ['list', 'list --porcelain -z'],
    lock: ["lock main --reason 'on a USB disk'"],
    unlock: ['unlock main'],
    move: ['move main ../elsewhere'],
    remove: ['remove main', "remove -f 'release*'"],
    prune: ['prune -n -v', "prune --expire '2 weeks' --backup-expire 30d"],
    repair: ['repair', 'repair ../moved-by-hand'],
    run: ["run --script 'make test' --fail-fast"],
    matrix: ["matrix 'release/*' '!release/0.*' --shards 4"],
    backup: ['backup main', 'backup --artifact full --out ../saved'],
    restore: ['restore 3f9a1c07b2de', 'restore worktree-backup.zip ../rescued --worktree main'],
    cleanup: ['cleanup --out backups'],
};
function wrapped(text, indent) {
    const lines = text.replaceAll('`', '').match(new RegExp(`\\S(.{0,${WIDTH - indent - 2}}\\S)?(?=\\s|$)|\\S+`, 'g')) ?? [];
    return lines.join(`\n${' '.repeat(indent)}`);
}
function columns(rows) {
    const indent = Math.max(...rows.map(([term]) => term.length)) + 4;
    return rows.map(([term, text]) => `  ${term.padEnd(indent - 2)}${wrapped(text, indent)}`).join('\n');
}
function flagRow({ name, placeholder, description, default: fallback }) {
    const short = Object.keys(SHORT_FLAGS).find((letter) => SHORT_FLAGS[letter] === name);
    const flag = `${short ? `-${short}, ` : ''}--${fallback === 'true' ? '[no-]' : ''}${name}${placeholder ? ` <${placeholder}>` : ''}`;
    return [flag, placeholder && fallback ? `${description} Default: ${fallback}.` : description];
}
const examples = (lines) => `Examples:\n${lines.map((line) => `  worktree-action ${line}`).join('\n')}`;
function commandHelp(command) {
    const operands = OPERANDS[command] ?? ['worktree'];
    const usage = operands.map((name) => operands.length === 1 ? `[<${name}>...]` : name === 'path' ? '[<path>]' : `<${name}>`);
    const flags = optionsFor('cli').filter((option) => option.commands.includes(command));
    const isCommon = (option) => option.commands.length === ALL_COMMANDS.length;
    return [
        `Usage: ${['worktree-action', command, ...usage].join(' ')} [flags]`,
        `${COMMANDS[command]}.`,
        examples(EXAMPLES[command]),
        `Flags:\n${columns(flags.filter((option) => !isCommon(option)).map(flagRow))}`,
        `Flags of every command:\n${columns([['-C <folder>', 'Run as if started in this folder.'], ...flags.filter(isCommon).map(flagRow)])}\n`,
    ].join('\n\n');
}
function generalHelp() {
    return [
        'Usage: worktree-action [-C <folder>] <command> [arguments] [flags]',
        'Git worktrees for parallel jobs, with a backup of everything they would lose.',
        `Commands:\n${columns([...Object.entries(COMMANDS), ['git', 'Run git, and back up what it destroys where core.backupLog is true']])}`,
        examples([EXAMPLES.create[0], EXAMPLES.run[0], EXAMPLES.cleanup[0], EXAMPLES.restore[0]]),
        'Tokens come from WORKTREE_ACTION_TOKEN, GITHUB_TOKEN or GH_TOKEN.\nExit codes: 0 done, 1 failed, 2 wrong usage.',
        "See 'worktree-action <command> --help' for flags, and 'git backup-log -h' for reading backups.\n",
    ].join('\n\n');
}

;// CONCATENATED MODULE: ./src/backup/expire.ts




/** Drops old backups, then the oldest of the rest until they fit, each with its log lines. */
async function expireBackups(repository, options) {
    const expire = async () => {
        const expired = [];
        const kept = new Set();
        let total = 0;
        for (const anchor of await listBackups(repository)) {
            total += anchor.size;
            const why = anchor.time < options.before
                ? 'age'
                : total > options.maxTotalSize && kept.size > 0
                    ? 'size'
                    : undefined;
            if (why && !options.liveJobs.has(anchor.job))
                expired.push({ anchor, why });
            else
                kept.add(anchor.changeId);
        }
        if (options.dryRun || expired.length === 0)
            return expired;
        const gone = new Set(expired.map(({ anchor }) => anchor.changeId));
        const stays = ({ changeId }) => !gone.has(changeId);
        for (const file of allLogs(repository)) {
            // A worktree that is being removed takes its logs elsewhere, but only under this lock.
            await rewriteLog(repository, file, (batch) => batch.filter(stays));
        }
        await unanchor(repository, gone);
        dropEmptyArchives(repository);
        return expired;
    };
    return options.dryRun ? expire() : repository.lock('backups', expire);
}
/** The entries whose content is still in the repository. */
async function withContent(repository, entries) {
    const sameHash = entries.filter((entry) => entry.oldOid.length === repository.zero.length);
    const objects = await describeObjects(repository.git, new Set(sameHash.flatMap(({ oldOid, newOid }) => [oldOid, newOid]).filter((oid) => !isZero(oid))));
    const exists = (oid) => isZero(oid) || objects.get(oid)?.type === 'blob';
    return sameHash.filter(({ oldOid, newOid }) => exists(oldOid) && exists(newOid));
}
/**
 * Drops the old and invalid lines of some logs, and each backup that no line refers to any more.
 * `worktreeIds` names those whose old backups go even if they never had a line.
 */
function pruneLogs(repository, files, worktreeIds, before) {
    return repository.lock('backups', async () => {
        const anchors = await listBackups(repository);
        const anchored = new Set(anchors.map((anchor) => anchor.changeId));
        const unused = new Set(anchors
            .filter((anchor) => anchor.time < before && worktreeIds.includes(anchor.worktreeId))
            .map((anchor) => anchor.changeId));
        const stillUsed = new Set();
        let lines = 0;
        for (const file of files) {
            lines += await rewriteLog(repository, file, async (batch) => {
                const survivors = await withContent(repository, batch.filter((entry) => entry.changeId >= before));
                for (const { changeId } of batch)
                    if (anchored.has(changeId))
                        unused.add(changeId);
                for (const { changeId } of survivors)
                    if (anchored.has(changeId))
                        stillUsed.add(changeId);
                return survivors;
            });
        }
        for (const changeId of stillUsed)
            unused.delete(changeId);
        for (const file of unused.size > 0 ? allLogs(repository).filter((other) => !files.includes(other)) : []) {
            for (const { changeId } of readLog(file))
                unused.delete(changeId);
        }
        await unanchor(repository, unused);
        dropEmptyArchives(repository);
        return { lines, backups: unused.size };
    });
}

;// CONCATENATED MODULE: external "node:zlib"
const external_node_zlib_namespaceObject = __WEBPACK_EXTERNAL_createRequire(import.meta.url)("node:zlib");
;// CONCATENATED MODULE: ./src/git/scratch-objects.ts





const PACK_TYPE = { commit: 1, tree: 2 };
function nest(entries) {
    const root = new Map();
    for (const entry of entries) {
        const parts = entry.path.split('/');
        const name = parts.pop() ?? '';
        let folder = root;
        for (const part of parts) {
            const child = folder.get(part);
            if (child instanceof Map)
                folder = child;
            else
                folder.set(part, (folder = new Map()));
        }
        folder.set(name, entry);
    }
    return root;
}
/**
 * Throwaway trees and commits, so that git can render any list of changes. They are written as
 * one pack: the index would refuse some paths, and fast-import is quadratic in a folder's size.
 */
class ScratchObjects {
    hash;
    packed = new Map();
    constructor(hash) {
        this.hash = hash;
    }
    tree(entries) {
        return this.writeTree(nest(entries));
    }
    commit(tree, parent, author, message) {
        const text = `tree ${tree}\n${parent ? `parent ${parent}\n` : ''}author ${author}\ncommitter ${author}\n\n${message}\n`;
        return this.add('commit', Buffer.from(text, 'latin1'));
    }
    /** Runs `use` with a git that sees these objects on top of those in `objectsDir`. */
    async visibleTo(git, objectsDir, folder, use) {
        const header = Buffer.from('PACK\0\0\0\x02\0\0\0\0', 'latin1');
        header.writeUInt32BE(this.packed.size, 8);
        const body = Buffer.concat([header, ...this.packed.values()]);
        try {
            const overlay = git.with({ env: { GIT_OBJECT_DIRECTORY: makeOverlay(folder, objectsDir) } });
            const input = Buffer.concat([body, (0,external_node_crypto_namespaceObject.createHash)(this.hash).update(body).digest()]);
            await overlay.with({ config: [['core.fsync', 'none']] }).run(['index-pack', '--stdin'], { input });
            return await use(overlay);
        }
        finally {
            removeFolder(folder);
        }
    }
    writeTree(node) {
        const sortKeys = [...node].map(([name, child]) => (child instanceof Map ? `${name}/` : name)).sort();
        const records = sortKeys.map((key) => {
            const name = key.replace(/\/$/, '');
            const child = node.get(name);
            const [mode, oid] = child instanceof Map ? [0o40000, this.writeTree(child)] : [gitMode(child.mode), child.oid];
            return `${mode.toString(8)} ${name}\0${Buffer.from(oid, 'hex').toString('latin1')}`;
        });
        return this.add('tree', Buffer.from(records.join(''), 'latin1'));
    }
    add(type, content) {
        const oid = (0,external_node_crypto_namespaceObject.createHash)(this.hash).update(`${type} ${content.length}\0`).update(content).digest('hex');
        if (this.packed.has(oid))
            return oid;
        const header = [(PACK_TYPE[type] << 4) | (content.length & 0xf)];
        for (let rest = content.length >>> 4; rest > 0; rest >>>= 7) {
            header.push((header.pop() ?? 0) | 0x80, rest & 0x7f);
        }
        const stored = (0,external_node_zlib_namespaceObject.deflateSync)(content, {
            level: 0,
            memLevel: 1,
            windowBits: 9,
            chunkSize: content.length + 256,
        });
        this.packed.set(oid, Buffer.concat([Buffer.from(header), stored]));
        return oid;
    }
}

;// CONCATENATED MODULE: ./src/backup/diff.ts


/** The trees before and after some changes. */
function treesOf(objects, changes) {
    const before = changes
        .filter(({ oldMode }) => oldMode !== 0)
        .map((change) => ({ path: change.path, mode: change.oldMode, oid: change.oldOid }));
    return [objects.tree(before), objects.tree(changes.filter(({ mode }) => mode !== 0))];
}
function withObjects(repository, objects, use) {
    return objects.visibleTo(repository.git, external_node_path_default().join(repository.commonDir, 'objects'), repository.scratchPath(), use);
}
/** Lets git compare the two sides of `changes`. Large files count as binary, which bounds its memory. */
function withTrees(repository, changes, use) {
    const objects = new ScratchObjects(repository.hash);
    const trees = treesOf(objects, changes);
    return withObjects(repository, objects, (git) => use(git.with({ config: [['core.bigFileThreshold', '16m']] }), trees));
}
/** Lines added and removed by path. Binary files have no entry. */
async function countLines(repository, changes) {
    const counts = new Map();
    if (changes.length === 0)
        return counts;
    const visit = (record) => {
        const [, added, removed, file] = /^(\d+)\t(\d+)\t(.*)$/s.exec(record) ?? [];
        if (file)
            counts.set(file, [Number(added), Number(removed)]);
    };
    await withTrees(repository, changes, (git, trees) => git
        .with({ env: { GIT_NO_LAZY_FETCH: '1', GIT_TERMINAL_PROMPT: '0' } })
        .each(['diff-tree', '-r', '-z', '--numstat', '--no-renames', '--ignore-cr-at-eol', ...trees], '\0', visit));
    return counts;
}

;// CONCATENATED MODULE: ./src/backup/withhold.ts






function permittedPart(state, prefix, judge, withheld) {
    const refused = new Set();
    for (const change of [...state.files, ...state.index].filter(({ mode }) => isBlob(mode))) {
        const reason = refused.has(change.path) ? undefined : judge(change, prefix);
        if (!reason)
            continue;
        refused.add(change.path);
        withheld.push({ path: prefix + change.path, reason });
    }
    const files = state.files.filter((change) => !refused.has(change.path));
    const nested = [];
    for (const original of state.nested) {
        const inner = permittedPart(original, `${prefix}${original.path}/`, judge, withheld);
        // Its history and staged blobs are one pack. Without that, its edits still go as plain files.
        if (!original.holdsSecret && inner.index.length === original.index.length)
            nested.push({ ...inner, remotes: {} });
        else {
            withheld.push({ path: `${prefix}${original.path}/.git/`, reason: 'secret' });
            for (const file of inner.files.filter(({ mode }) => isBlob(mode)))
                files.push({ ...file, path: `${original.path}/${file.path}`, oldMode: 0 });
        }
    }
    const isMergeState = ({ path, oid }) => /^[A-Z_]+$/.test(path) && !judge({ path, oid, mode: 0, oldMode: 0, oldOid: oid }, '.git/');
    return {
        ...state,
        files,
        nested,
        index: state.index.filter((change) => !refused.has(change.path)),
        gitFiles: state.gitFiles.filter(isMergeState),
    };
}
function withoutSecretSubjects({ commits }, prints) {
    const safe = (subject) => new SecretScanner(prints).write(Buffer.from(subject)).finding ? '(withheld)' : subject;
    return { ...commits, listed: commits.listed.map(({ oid, subject }) => ({ oid, subject: safe(subject) })) };
}
async function exportable(git, original, prints) {
    const { head, commits } = original;
    const [base] = commits.boundary;
    const history = ownHistory(commits);
    const headIsOwn = head !== undefined &&
        commits.count > 0 &&
        (await git.lines(['rev-list', '--stdin'], { input: history })).includes(head);
    const committed = headIsOwn ? await committedChanges(git, base, head) : [];
    const tainted = await scanObjects(git, blobsOf({ ...original, committed }), prints);
    const isExcluded = await matcher(original.exclude ?? []);
    const judge = ({ path, oid, oldMode }, prefix) => {
        if (isExcluded(prefix + path))
            return 'excluded';
        if ((oldMode === 0 ? isCredentialFile : isWithheldByName)(path))
            return 'credential-file';
        return tainted.has(oid) ? 'secret' : undefined;
    };
    const withheld = {
        files: [],
        commits: commits.count > 0 && (await scanHistory(git, history, prints, isExcluded)) ? commits.count : 0,
    };
    const manifest = permittedPart(original, '', judge, withheld.files);
    manifest.committed = permittedPart({ ...manifest, files: committed, index: [], nested: [] }, '', judge, withheld.files).files;
    manifest.commits = withoutSecretSubjects(original, prints);
    manifest.leftOut = [...original.leftOut, ...withheld.files];
    // A patch also shows what a file held before.
    const changes = combined(manifest.committed, netChanges(manifest));
    const before = await scanObjects(git, new Set(changes.filter(({ oldMode }) => isBlob(oldMode)).map((change) => change.oldOid)), prints);
    const patch = changes.filter(({ path, oldOid }) => !before.has(oldOid) && !isWithheldByName(path) && !isExcluded(path));
    if (withheld.commits > 0) {
        // The commits' work still comes back, as changed files on their base.
        const flattened = headIsOwn
            ? {
                head: base,
                files: combined(manifest.committed, manifest.files),
                index: [],
                flags: [],
                gitFiles: [],
            }
            : {};
        Object.assign(manifest, { commits: NO_COMMITS, committed: [], ...flattened });
    }
    return { manifest, patch, withheld };
}

;// CONCATENATED MODULE: ./src/backup/export.ts










/** The files of one backup in a full artifact. */
const ARTIFACT_FILES = {
    manifest: 'manifest.json',
    blobs: 'backup.bundle',
    commits: 'commits.bundle',
    patch: 'changes.patch',
};
/** `git bundle create` takes only refs, and we must leave none behind. */
async function writeBundle(git, file, hash, refs, prerequisites) {
    const signature = hash === 'sha1' ? '# v2 git bundle\n' : `# v3 git bundle\n@object-format=${hash}\n`;
    const header = linesOf([
        ...prerequisites.map((oid) => `-${oid}`),
        ...refs.map(([ref, oid]) => `${oid} ${ref}`),
    ]);
    external_node_fs_default().writeFileSync(file, `${signature}${header}\n`);
    const input = linesOf([...refs.map(([, oid]) => oid), ...prerequisites.map((oid) => `^${oid}`)]);
    await git.pipe(['pack-objects', '--revs', '--stdout', '--quiet', '--delta-base-offset'], external_node_fs_default().createWriteStream(file, { flags: 'a' }), { input });
}
/** Writes a backup's content into `folder`, for another machine, less anything that holds a secret. */
async function exportBackup(repository, original, folder, prints) {
    const { git, hash } = repository;
    const { manifest, patch, withheld } = await exportable(git, original, prints);
    const inFolder = (name) => external_node_path_default().join(makeFolder(folder), name);
    await external_node_fs_default().promises.writeFile(inFolder(ARTIFACT_FILES.manifest), serializeManifest(manifest));
    // The content has a bundle of its own, which needs no base commit.
    const objects = new ScratchObjects(hash);
    const tree = objects.tree([...blobsOf(manifest)].map((oid) => ({ path: `blobs/${oid}`, mode: REGULAR, oid })));
    const commit = objects.commit(tree, undefined, 'worktree-action <worktree-action@localhost> 0 +0000', 'The content of a backup');
    await withObjects(repository, objects, (overlay) => writeBundle(overlay, inFolder(ARTIFACT_FILES.blobs), hash, [['refs/heads/backup', commit]], []));
    const { count, tips, boundary } = manifest.commits;
    if (count > 0) {
        const refs = tips.map((tip, n) => [
            `refs/heads/${tip === manifest.head ? 'head' : `tip-${n}`}`,
            tip,
        ]);
        await writeBundle(git, inFolder(ARTIFACT_FILES.commits), hash, refs, boundary);
    }
    await withTrees(repository, patch, (overlay, trees) => overlay.pipe(['diff-tree', '-r', '--patch', '--no-renames', ...trees], external_node_fs_default().createWriteStream(inFolder(ARTIFACT_FILES.patch))));
    return withheld;
}

;// CONCATENATED MODULE: ./src/report/markup.ts

const MAX_TEXT = 300;
function prepared(value, limit) {
    const line = printable(redact(value));
    return line.length > limit ? `${line.slice(0, limit / 2)}\u2026${line.slice(-limit / 2)}` : line;
}
/** Users' text as code. It can start no Markdown, HTML, link, mention or table cell. */
function markup_code(value, limit = MAX_TEXT) {
    const line = prepared(value, limit);
    if (/^[\p{L}\p{N}_./+=,@:'()*-]([\p{L}\p{N} _./+=,@:'()*-]*[\p{L}\p{N}_./+=,@:'()*-])?$/u.test(line) &&
        !line.includes('::'))
        return `\`${line}\``;
    return `<code>${line.replace(/[!-,:-@[-`{-~]/g, (c) => `&#${c.charCodeAt(0)};`)}</code>`;
}
/** A block of commands. The fence is longer than any run of backticks in it. */
function shellBlock(lines) {
    const text = lines.map((line) => printable(redact(line))).join('\n');
    const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
    return `${fence}sh\n${text}\n${fence}`;
}
/** A header that ends in `:` is aligned to the right. */
function markup_table(headers, rows) {
    const row = (cells) => `| ${cells.join(' | ')} |`;
    const rule = headers.map((header) => (header.endsWith(':') ? '---:' : '---'));
    return [row(headers.map((header) => header.replace(/:$/, ''))), row(rule), ...rows.map(row)].join('\n');
}
function folded(title, body) {
    return `<details><summary>${title}</summary>\n\n${body}\n\n</details>`;
}

;// CONCATENATED MODULE: ./src/report/markdown.ts





/** GitHub drops a step's summary whole past 1 MiB. */
const MAX_BYTES = 900_000;
const OPEN_ROWS = 15;
const MAX_FOLDERS = 8;
const OUTCOMES = { removed: 'Removed', recycled: 'Recycled', kept: 'Kept', failed: '\u274c Left in place' };
const STATUSES = {
    added: 'Added',
    modified: 'Modified',
    deleted: 'Deleted',
    mode: 'Mode changed',
    type: 'Type changed',
    conflict: '\u26a0\ufe0f Conflict',
};
function lineCells(files) {
    const total = (side) => files.reduce((sum, file) => sum + (file[side] ?? 0), 0);
    return [
        total('added') ? `+${text_grouped(total('added'))}` : '',
        total('removed') ? `\u2212${text_grouped(total('removed'))}` : '',
    ];
}
function describeChanges({ files, commitCount, nested, gitFiles }) {
    const lines = lineCells(files).filter(Boolean).join(' ');
    const parts = [
        files.length > 0 && `${text_plural(files.length, 'file')}${lines && ` (${lines})`}`,
        commitCount > 0 && text_plural(commitCount, 'commit'),
        nested.length > 0 && text_plural(nested.length, 'nested repository', 'nested repositories'),
    ];
    return parts.filter(Boolean).join(', ') || text_plural(gitFiles.length, 'git file');
}
function more(total, shown) {
    return total > shown ? `\n\n\u2026and ${text_grouped(total - shown)} more, all in \`summary.json\`.` : '';
}
function fileTable(files, limit) {
    const row = (file) => [
        `${STATUSES[file.status]}${file.staged ? ', staged' : ''}`,
        markup_code(file.path),
        ...lineCells([file]),
    ];
    return (markup_table(['Status', 'Path', 'Lines +:', 'Lines \u2212:'], files.slice(0, limit).map(row)) +
        more(files.length, limit));
}
/** Generated files come by the thousand, and must not push an edit off the list. */
function addedLast(files) {
    return files.toSorted((a, b) => Number(a.status === 'added') - Number(b.status === 'added'));
}
/** With many files, where they are says more than their names. */
function folderTable(files) {
    const groupBy = (depth) => {
        const groups = new Map();
        for (const file of files) {
            const folder = `${file.path.replace(/^"/, '').split('/').slice(0, -1).slice(0, depth).join('/') || '.'}/`;
            if (!groups.get(folder)?.push(file))
                groups.set(folder, [file]);
        }
        return groups;
    };
    const deeper = groupBy(2);
    const groups = [...(deeper.size <= MAX_FOLDERS ? deeper : groupBy(1))].sort((a, b) => b[1].length - a[1].length);
    const row = (label, members) => {
        const counts = Object.entries(STATUSES).map(([status, word]) => [members.filter((file) => file.status === status).length, word]);
        return [
            label,
            counts
                .filter(([count]) => count > 0)
                .map(([count, word]) => `${text_grouped(count)} ${word.toLowerCase()}`)
                .join(', '),
            ...lineCells(members),
        ];
    };
    const rest = groups.slice(MAX_FOLDERS);
    const others = rest.length > 0
        ? [
            row(text_plural(rest.length, 'other folder'), rest.flatMap(([, members]) => members)),
        ]
        : [];
    return markup_table(['Folder', 'Files', 'Lines +:', 'Lines \u2212:'], [...groups.slice(0, MAX_FOLDERS).map(([folder, members]) => row(markup_code(folder), members)), ...others]);
}
function omissionList(title, omitted, limit) {
    const byReason = Object.entries(LEFT_OUT_REASONS).flatMap(([reason, words]) => {
        const paths = omitted.filter((entry) => entry.reason === reason).map((entry) => entry.path);
        const shown = paths.slice(0, Math.min(limit, 20)).map((path) => markup_code(path));
        const rest = paths.length > shown.length ? ` and ${text_grouped(paths.length - shown.length)} more` : '';
        return paths.length > 0 ? [`- ${shown.join(', ')}${rest}: ${words}`] : [];
    });
    return byReason.length > 0 ? [`**${title}**\n\n${byReason.join('\n')}`] : [];
}
function backupSection(backup, limit) {
    const { files, commits, commitCount, exported } = backup;
    const occasion = backup.kind === 'guard'
        ? `, changed by ${markup_code(backup.reason)}`
        : isIncidental(backup.reason)
            ? ', found here from earlier'
            : '';
    const commitRows = commits
        .slice(0, Math.min(limit, 10))
        .map(({ oid, subject }) => [markup_code(oid.slice(0, 7)), markup_code(subject)]);
    const notes = [
        ...backup.nested
            .slice(0, limit)
            .map(({ path, commitCount: count }) => `- ${markup_code(path)}: a repository of its own, with ${text_plural(count, 'unpushed commit')}`),
        ...(backup.gitFiles.length > 0
            ? [
                `- From the git folder: ${backup.gitFiles
                    .slice(0, 3)
                    .map((path) => markup_code(path))
                    .join(', ')}`,
            ]
            : []),
    ];
    const withheldCommits = exported?.withheldCommits
        ? [
            `**Withheld from the artifact:** ${text_plural(exported.withheldCommits, 'commit')}, as one holds a token, a key or an excluded file. Their other changes are in it as files.`,
        ]
        : [];
    return [
        `### ${markup_code(backup.name)}: ${describeChanges(backup)}${occasion}`,
        ...(files.length > OPEN_ROWS
            ? [
                folderTable(files),
                folded(files.length > limit ? `Show ${text_grouped(limit)} of the files` : 'Show the files', fileTable(addedLast(files), limit)),
            ]
            : []),
        ...(files.length > 0 && files.length <= OPEN_ROWS ? [fileTable(files, limit)] : []),
        ...(commitCount > 0
            ? [
                markup_table(['Unpushed commit', 'Subject'], commitRows) +
                    (commitCount > commitRows.length
                        ? `\n\n\u2026and ${text_grouped(commitCount - commitRows.length)} more.`
                        : ''),
            ]
            : []),
        ...(notes.length > 0 ? [notes.join('\n')] : []),
        ...omissionList('Left out of the backup', backup.leftOut, limit),
        ...omissionList('Withheld from the artifact', exported?.withheldFiles ?? [], limit),
        ...withheldCommits,
    ];
}
const word = (text) => (/^[\w./:=+-]+$/.test(text) ? text : shellQuote(text));
function restoreCommand({ id, repository }) {
    return `worktree-action restore ${id} --repository-path ${word(repository)}`;
}
function recovery(backups, { kind, artifact, folder, leftAt, throwaway }) {
    const shown = backups.slice(0, 10);
    const link = artifact && (artifact.url ? `[${markup_code(artifact.name)}](${artifact.url})` : markup_code(artifact.name));
    const parts = ['### Getting it back'];
    if (leftAt)
        parts.push(`\u26a0\ufe0f The artifact could not be uploaded. Its files are on the runner, in ${markup_code(leftAt, 4096)}.`);
    const download = artifact ? `${artifact.name}.zip` : folder;
    if (kind === 'full' && download && shown.some((backup) => backup.exported)) {
        const isUnique = (name) => backups.filter((backup) => backup.name === name).length === 1;
        const choice = ({ id, name }) => backups.length > 1 ? ` --worktree ${isUnique(name) ? word(name) : id}` : '';
        const commands = shown
            .filter((backup) => backup.exported)
            .map((backup) => `worktree-action restore ${word(download)}${choice(backup)}`);
        parts.push(`Download ${link ?? markup_code(download)}, then in any clone:`, shellBlock(commands));
        if (throwaway)
            return parts;
    }
    else {
        const fate = throwaway
            ? '\u26a0\ufe0f **This runner is thrown away after the job, and the backups with it.**'
            : 'The backups are on the runner, and on a throwaway runner they die with it.';
        parts.push(`${fate} Set \`artifact: full\` to download their content.${link ? ` The lists above are in ${link}.` : ''}`);
        if (throwaway)
            return parts;
    }
    return [...parts, 'On the runner:', shellBlock(shown.map(restoreCommand))];
}
function render({ worktrees, backups }, delivery, limit) {
    const backupOf = new Map(backups.map((backup) => [backup.id, backup]));
    const changed = worktrees.filter((worktree) => worktree.backup).length;
    const failed = worktrees.filter((worktree) => worktree.outcome === 'failed').length;
    const headline = [
        worktrees.length > 0 ? text_plural(worktrees.length, 'worktree') : text_plural(backups.length, 'backup'),
        changed > 0 && `${text_grouped(changed)} with changes backed up`,
        worktrees.length > 0 && backups.length > changed && text_plural(backups.length - changed, 'earlier backup'),
        worktrees.length > 0 && backups.length + failed === 0 && 'nothing backed up',
        failed > 0 && `${text_grouped(failed)} not cleaned up`,
    ];
    const rows = worktrees.slice(0, limit * 2).map(({ name, ref, commit, outcome, note, backup }) => {
        const saved = backupOf.get(backup ?? '');
        const fate = `${OUTCOMES[outcome]}${note ? `: ${markup_code(note, 600)}` : ''}`;
        return [
            markup_code(name),
            ref ? markup_code(ref) : '',
            commit ? markup_code(commit.slice(0, 7)) : '',
            saved ? `**${describeChanges(saved)}**` : '\u2013',
            saved ? markup_code(saved.id) : '',
            fate,
        ];
    });
    const unsaved = worktrees.filter((worktree) => !worktree.backup).slice(0, limit);
    return [
        `## ${headline.filter(Boolean).join(', ')}`,
        ...(rows.length > 0
            ? [
                markup_table(['Worktree', 'Ref', 'Commit', 'Changes', 'Backup', 'Outcome'], rows) +
                    more(worktrees.length, rows.length),
            ]
            : []),
        ...backups.slice(0, limit).flatMap((backup) => backupSection(backup, limit)),
        ...(backups.length > limit ? [more(backups.length, limit).trim()] : []),
        ...unsaved.flatMap(({ name, leftOut }) => leftOut.length > 0 ? [`### ${markup_code(name)}: no backup`, ...omissionList('Left out', leftOut, limit)] : []),
        ...(backups.length > 0 ? recovery(backups, delivery) : []),
    ].join('\n\n');
}
/** The job summary, with as many rows as fit. */
function renderSummary(summary, delivery) {
    for (let limit = 500;; limit = Math.floor(limit / 2)) {
        const text = `${render(summary, delivery, limit)}\n`;
        if (Buffer.byteLength(text) <= MAX_BYTES || limit <= 1)
            return text;
    }
}

;// CONCATENATED MODULE: ./src/report/summary.ts









const SUMMARY_VERSION = 1;
const FILES_PER_DIFF = 20_000;
function omissions(leftOut) {
    return leftOut.map(({ path, reason }) => ({ path: pathToText(path), reason }));
}
async function manifestOf(backup) {
    return (backup.manifest ??= await readManifest(backup.repository, backup.anchor.commit));
}
async function summarizeBackup(backup, prints) {
    const { repository, anchor } = backup;
    const manifest = await manifestOf(backup);
    const files = [];
    for (const [state, prefix] of withNested(manifest)) {
        for (const changes of inBatches(netChanges(state), FILES_PER_DIFF)) {
            const countable = prefix
                ? []
                : changes.filter(({ mode, oldMode }) => mode !== GITLINK && oldMode !== GITLINK);
            // Counts are a convenience: a partial clone may lack the old blobs.
            const lines = await countLines(repository, countable).catch(() => void cancellation.throwIfAborted());
            for (const { path, status, staged, oid, oldOid, size } of changes) {
                const [added = null, removed = null] = lines?.get(path) ?? [];
                files.push({ path: pathToText(prefix + path), status, staged, oid, oldOid, size, added, removed });
            }
        }
    }
    const nested = withNested(manifest).flatMap(([state, prefix]) => state.nested.map(({ path, commitCount }) => ({ path: pathToText(prefix + path), commitCount })));
    return {
        id: anchor.id,
        changeId: anchor.changeId,
        name: manifest.name,
        kind: manifest.kind,
        reason: manifest.reason,
        repository: repository.commonDir,
        head: manifest.head ?? null,
        files,
        commitCount: manifest.commits.count,
        commits: withoutSecretSubjects(manifest, prints).listed,
        nested,
        gitFiles: manifest.gitFiles.map(({ path }) => pathToText(path)),
        leftOut: omissions(manifest.leftOut),
    };
}
async function summarize({ job, backups, policy }, worktrees) {
    return {
        version: SUMMARY_VERSION,
        job: job?.label ?? null,
        worktrees: worktrees.map((worktree) => ({ ...worktree, leftOut: omissions(worktree.leftOut) })),
        backups: await mapInParallel(backups, worktreesAtOnce, (backup) => summarizeBackup(backup, policy.options.secrets)),
    };
}

;// CONCATENATED MODULE: ./src/report/artifact.ts













/** Where an artifact waits for its upload, and stays if that fails. The runner's temp folder would be wiped. */
function artifactsFolder(repository) {
    return external_node_path_default().join(repository.stateDir, 'artifacts');
}
function folderName({ anchor }) {
    return `${anchor.name
        .replace(/[^\w.-]+/g, '-')
        .replace(/^\.+/, '')
        .slice(0, 60)}-${anchor.id}`;
}
/** Copies a backup's own lines out of the logs, which may have moved with its worktree's removal. */
function writeLogLines({ repository, anchor }, archives, folder) {
    const live = anchor.worktreeId
        ? external_node_path_default().join(repository.commonDir, 'worktrees', anchor.worktreeId)
        : repository.commonDir;
    const sources = [
        live,
        ...archives.filter(({ id }) => id === anchor.worktreeId).map((archive) => archive.folder),
    ];
    for (const id of LOG_IDS) {
        const entries = [];
        for (const file of new Set(sources.map((source) => logPath(repository, source, id)))) {
            for (const entry of readLog(file, { newestFirst: true })) {
                if (entry.changeId === anchor.changeId)
                    entries.push(entry);
                else if (entries.length > 0)
                    break;
            }
        }
        if (entries.length === 0)
            continue;
        const descriptor = external_node_fs_default().openSync(external_node_path_default().join(makeFolder(folder), `${id}.bkl`), 'w');
        writeEntries(descriptor, entries.reverse());
        external_node_fs_default().closeSync(descriptor);
    }
}
/** Writes the artifact's files into `folder`, and notes in `summary` what a full one holds. */
async function writeArtifact(folder, summary, delivery, session) {
    const { backups } = session;
    makeFolder(folder);
    const archives = new Map([...new Set(backups.map((backup) => backup.repository))].map((repository) => [
        repository,
        archivedLogs(repository),
    ]));
    for (const backup of backups) {
        const own = external_node_path_default().join(folder, folderName(backup));
        const about = summary.backups.find(({ id }) => id === backup.anchor.id);
        try {
            // Another job's work is not this job's to publish, unless it was asked to take it.
            const mayLeave = !isIncidental(backup.anchor.reason) || backup.anchor.job === (session.job?.key ?? '-');
            if (delivery.kind === 'full' && about && mayLeave) {
                const withheld = await exportBackup(backup.repository, await manifestOf(backup), own, session.policy.options.secrets);
                about.exported = {
                    folder: folderName(backup),
                    withheldFiles: omissions(withheld.files),
                    withheldCommits: withheld.commits,
                };
            }
        }
        catch (error) {
            if (error instanceof Cancelled)
                throw error;
            removeFolder(own);
            backup.repository.log.warn(`The content of backup ${backup.anchor.id} is not in the artifact. ${messageOf(error)}`);
        }
        writeLogLines(backup, archives.get(backup.repository) ?? [], own);
    }
    const hidingSecrets = (_key, value) => typeof value === 'string' ? redact(value) : value;
    await (0,external_node_stream_promises_namespaceObject.pipeline)(jsonChunks(summary, hidingSecrets), external_node_fs_default().createWriteStream(external_node_path_default().join(folder, 'summary.json')));
    external_node_fs_default().writeFileSync(external_node_path_default().join(folder, 'summary.md'), renderSummary(summary, delivery));
}

;// CONCATENATED MODULE: ./src/repository/tracking.ts





const PACK_REFS_ABOVE = 200;
/** Where our copy of a remote's branch or tag lives. */
function localCopyOf(fullRef, remote) {
    if (!fullRef || !isValidRefName(fullRef))
        return undefined;
    if (fullRef.startsWith('refs/heads/'))
        return `refs/remotes/${remote.name}/${fullRef.slice('refs/heads/'.length)}`;
    return fullRef.startsWith('refs/tags/') ? fullRef : undefined;
}
/** Copies of branches that the remote no longer has. */
function deletedOnRemote(refs, remote) {
    const prefix = `refs/remotes/${remote.name}/`;
    const { listing } = remote;
    return listing
        ? [...refs.keys()].filter((ref) => ref.startsWith(prefix) && !listing.refs.has(`refs/heads/${ref.slice(prefix.length)}`))
        : [];
}
/** Refs that stand where a new one must go, as `a` does for `a/b` after a rename. */
function inTheWayOf(created, refs) {
    const folders = new Set([...created].flatMap(ancestorsOf));
    return created.size === 0
        ? []
        : [...refs.keys()].filter((ref) => folders.has(ref) || ancestorsOf(ref).some((above) => created.has(above)));
}
/** Writes what it can. Two names that differ only in case cannot both be stored on some systems, and worktrees need neither. */
async function updateMost(repository, updates) {
    try {
        await changeRefs(repository.git, new Map(updates));
    }
    catch (error) {
        if (!/cannot (lock|process|update)/.test(messageOf(error)) || /No space/.test(messageOf(error)))
            throw error;
        if (updates.length === 1)
            return repository.log.warn(`${updates[0]?.[0]} was not updated. ${messageOf(error)}`);
        for (const half of inBatches(updates, Math.ceil(updates.length / 2)))
            await updateMost(repository, half);
    }
}
/** Pins what worktrees will use, and brings `origin/*` and tags up to date. Call this under the `bookkeeping` lock. */
async function recordWants(repository, remote, refs, { wants, downloaded, follows, dropsTags }) {
    const { git } = repository;
    const mayMove = async (want, copy, current) => {
        if (copy.startsWith('refs/tags/'))
            return follows;
        return (!want.fromEvent ||
            downloaded.has(want.oid) ||
            !(await git.test(['merge-base', '--is-ancestor', want.oid, current])));
    };
    const updates = new Map();
    for (const want of wants) {
        const copy = localCopyOf(want.fullRef, remote);
        const current = refs.get(copy ?? '');
        if (copy && current !== want.oid && (!current || (await mayMove(want, copy, current))))
            updates.set(copy, want.oid);
    }
    const blocking = inTheWayOf(new Set([...updates.keys()].filter((ref) => !refs.has(ref))), refs);
    const deletions = new Set([
        ...blocking.filter((ref) => follows || ref.startsWith('refs/remotes/')),
        ...(follows ? deletedOnRemote(refs, remote) : []),
        ...(dropsTags
            ? [...refs.keys()].filter((ref) => ref.startsWith('refs/tags/') && !remote.listing?.refs.has(ref))
            : []),
    ]);
    for (const ref of updates.keys())
        deletions.delete(ref);
    const checkedOut = wants.filter((want) => want.checkedOut).map((want) => want.commit);
    const pins = repository.isStore ? repin(refs, checkedOut) : { updates: [], deletions: [] };
    await changeRefs(git, new Map(), [...pins.deletions, ...deletions]);
    await updateMost(repository, [...pins.updates, ...updates]);
    if (updates.size > PACK_REFS_ABOVE)
        await git.run(['pack-refs', '--all']);
}

;// CONCATENATED MODULE: ./src/repository/maintenance.ts






/* Keeps a store small. Other repositories are their owners' to collect. */
const MAX_PACKS = 50;
const MAX_PACKS_AFTER_PRUNE = 20;
/** A running job's `git add` or `git commit` writes objects before anything refers to them. */
const GRACE_SECONDS = 3600;
/** Drops idle pins, and copies of branches that are idle or deleted. Returns their names. */
function dropUnusedRefs(store, { before, remote, jobsAreRunning, dryRun }) {
    return store.lock('bookkeeping', async () => {
        const refs = await readRefs(store.git, [PIN_PREFIX, 'refs/remotes/']);
        const inUse = store.heldLocks('create-').length > 0;
        const cutoff = inUse ? Math.min(before, Date.now() / 1000 - IN_USE_SECONDS) : before;
        const pins = pinsAmong(refs);
        const idle = pins.filter((pin) => pin.wanted < cutoff);
        const released = new Set(idle.map((pin) => pin.commit));
        for (const pin of pins)
            if (pin.wanted >= cutoff)
                released.delete(pin.commit);
        const copies = [...refs]
            .filter(([ref, oid]) => !jobsAreRunning && ref.startsWith('refs/remotes/') && released.has(oid))
            .map(([ref]) => ref);
        const unused = [
            ...new Set([
                ...idle.map((pin) => pin.ref),
                ...copies,
                ...(remote ? deletedOnRemote(refs, remote) : []),
            ]),
        ];
        if (!dryRun)
            await changeRefs(store.git, new Map(), unused);
        return unused;
    });
}
/** Both commands read every worktree's HEAD and index, and fail if one is removed just then. */
async function runAgainIfDisturbed(store, args) {
    for (let attempt = 1;; attempt++) {
        try {
            return void (await store.git.with({ config: [['repack.writeBitmaps', 'false']] }).run(args));
        }
        catch (error) {
            if (!(error instanceof GitError) || attempt === 3 || error.stderr.includes('No space left'))
                throw error;
        }
    }
}
/** Deletes what nothing refers to. With `repack` false it frees only loose objects, which needs no free space. */
async function collectGarbage(store, options) {
    const started = Math.floor(Date.now() / 1000);
    const isQuiet = () => !options.jobsAreRunning() && store.heldLocks('create-').length + store.heldLocks('worktree-').length === 0;
    const wasQuiet = isQuiet();
    if (options.repack) {
        await store.lock('bookkeeping', () => store.git.run(['pack-refs', '--all']));
        // This deletes no object: unreachable ones become loose, and wait for the step below.
        await store.lock('fetch', () => runAgainIfDisturbed(store, ['repack', '-A', '-d', '-l', '-q', '-n']));
    }
    // A backup under way may count on an unreachable object that it found in a pack. Let each finish.
    for (const lock of store.heldLocks('worktree-'))
        await store.lock(lock, () => undefined);
    const cutoff = started - (wasQuiet && isQuiet() ? 1 : GRACE_SECONDS);
    await store.lock('fetch', () => runAgainIfDisturbed(store, ['prune', `--expire=@${cutoff} +0000`]));
    dropKilledLeftovers(store);
}
function dropKilledLeftovers(store) {
    const crashReports = listFolder(store.commonDir).filter((name) => name.startsWith('fast_import_crash_'));
    for (const file of crashReports.map((name) => external_node_path_default().join(store.commonDir, name))) {
        if (Date.now() - (lstat(file)?.mtimeMs ?? 0) > GRACE_SECONDS * 1000)
            removeFile(file);
    }
}
function countPacks(store) {
    return listFolder(external_node_path_default().join(store.commonDir, 'objects', 'pack')).filter((name) => name.endsWith('.pack'))
        .length;
}
/** Like `git gc --auto`, it judges the loose objects by one of their 256 folders. */
function needsCollecting(store) {
    return (countPacks(store) > MAX_PACKS_AFTER_PRUNE ||
        listFolder(external_node_path_default().join(store.commonDir, 'objects', '17')).length > 4);
}
/** Each fetch adds a pack, and many packs slow every command. This merges the small ones and deletes nothing. */
async function mergeSmallPacks(store) {
    if (countPacks(store) <= MAX_PACKS || store.isPartial)
        return;
    await store.lock('fetch', () => runAgainIfDisturbed(store, ['repack', '--geometric=2', '-d', '-q', '-n']), 0);
}

;// CONCATENATED MODULE: ./src/git/network.ts




const STALLED = 'the server stopped answering';
/** Git checks what arrived in silence, which on a large repository takes minutes. */
const DOWNLOAD_ENDED = /Receiving objects: 100%.*done/;
/** Runs a command that talks to a remote, with simple-git's progress parsing and abort. */
async function transfer(git, args, options) {
    cancellation.throwIfAborted();
    const { simpleGit } = await Promise.resolve(/* import() eager */).then(__nccwpck_require__.bind(__nccwpck_require__, 724));
    const env = Object.fromEntries(Object.entries(git.environment).filter(([, value]) => value !== undefined));
    const stall = new AbortController();
    const watchdog = setTimeout(() => stall.abort(), options.silenceSeconds * 1000);
    let downloaded = false;
    const heard = (chunk) => {
        downloaded ||= DOWNLOAD_ENDED.test(chunk.toString('latin1'));
        if (downloaded)
            clearTimeout(watchdog);
        else
            watchdog.refresh();
    };
    const client = simpleGit({
        baseDir: git.cwd,
        binary: gitProgram(),
        abort: stall.signal,
        input: () => options.input,
        progress: ({ stage, progress }) => options.onProgress?.(stage, progress),
        // Left alone, simple-git takes a failure without stderr for success.
        errors: (error, result) => result.exitCode === 0 ? error : Buffer.concat([...result.stdErr, Buffer.from(' ')]),
        // The environment is the user's own and our credentials; untrusted values only follow `--` or come on stdin.
        allowEnvironment: Object.keys(env),
        allowConfig: ['*'],
        unsafe: { allowUnsafeCustomBinary: true, allowUnsafeConfigEnvCount: true, allowAbbreviatedOptions: true },
    });
    client.env(env).outputHandler((_command, stdout, stderr) => {
        stdout.on('data', heard);
        stderr.on('data', heard);
    });
    try {
        return await client.raw(args);
    }
    catch (error) {
        cancellation.throwIfAborted();
        const withoutProgress = messageOf(error).replace(/^.*\b\d+% \(\d+\/\d+\).*$/gm, '');
        throw new GitError(args[0] ?? '', 128, stall.signal.aborted ? STALLED : withoutProgress);
    }
    finally {
        clearTimeout(watchdog);
    }
}

;// CONCATENATED MODULE: ./src/repository/remote.ts






const ATTEMPTS = 4;
const ATTEMPTS_WHEN_SILENT = 3;
const UNKNOWN_COMMIT = /not our ref|unadvertised object/;
/** Failures that another try will not cure, each with its likely cause. */
const PERMANENT = [
    [
        /error: 40[13]|Authentication failed|could not read (Username|Password)|Authorization error/,
        "Authentication failed (HTTP 401 or 403). Check that 'token' is valid, may read this repository, and that " +
            "'github-server-url' is its server: the token is sent nowhere else.",
    ],
    [
        /error: 404|\[404\]|repository .*not found|does not appear to be a git repository|Object does not exist/i,
        "It was not found (HTTP 404). Check 'repository'; a private one needs a 'token' that may read it.",
    ],
    [/Permission denied \(|Load key /, "The server refused the key. Check 'ssh-key' and 'ssh-user'."],
    [/Host key verification failed/, "The host's key is unknown or changed. Add it to 'ssh-known-hosts'."],
    [
        /SSL certificate problem|certificate verification failed/,
        'Set GIT_SSL_CAINFO to the certificates that sign the server.',
    ],
    [UNKNOWN_COMMIT, "The remote does not offer that commit: it was never pushed, or is gone. Check 'ref'."],
    [/transport '.*' not allowed|error: 400|No space left|invalid filter-spec|dumb http/, ''],
];
class RemoteFailure extends Failure {
    get isUnknownCommit() {
        return UNKNOWN_COMMIT.test(this.message);
    }
}
function parseListing(output, complete) {
    const listing = { refs: new Map(), peeled: new Map(), complete };
    for (const [, value = '', name = ''] of output.matchAll(/^(.+)\t(.+)$/gm)) {
        if (value.startsWith('ref: ')) {
            if (name === 'HEAD')
                listing.defaultBranch = value.slice('ref: '.length);
        }
        else if (name.endsWith('^{}'))
            listing.peeled.set(name.slice(0, -3), value);
        else
            listing.refs.set(name, value);
    }
    return listing;
}
class Remote {
    options;
    /** The last answer to `list`. */
    listing;
    constructor(options) {
        this.options = options;
    }
    get url() {
        return this.options.url;
    }
    get name() {
        return this.options.name ?? 'origin';
    }
    /** How git is told of it. A name keeps any password in the configured URL out of argv. */
    get target() {
        return this.options.byName ? this.name : this.url;
    }
    authorize(git) {
        const restricted = this.options.untrusted ? { env: { GIT_PROTOCOL_FROM_USER: '0' } } : {};
        return git
            .with({ config: this.options.config })
            .with(this.options.credentials.gitSettings(this.url))
            .with(restricted);
    }
    /** Asks once per run. Servers filter branches and tags themselves; any other ref costs the whole list. */
    async list(everything = false) {
        if (this.listing && (this.listing.complete || !everything))
            return this.listing;
        const git = this.options.git ?? new Git({ env: { GIT_DIR: (external_node_os_default()).devNull } });
        const scope = everything ? ['--symref'] : ['--heads', '--tags'];
        this.listing = parseListing(await this.transfer(git, ['ls-remote', ...scope, '--', this.target]), everything);
        return this.listing;
    }
    transfer(git, args, input) {
        const { credentials, log, showProgress } = this.options;
        const onProgress = (stage, percent) => {
            if (showProgress)
                log.progress(`Fetching: ${stage.replace('remote:', 'preparing')} ${percent}%`);
        };
        // Over HTTP, curl's own low-speed limit should strike first: it also ends git's helper process.
        const silenceSeconds = credentials.options.stallTimeout + 3;
        return this.withRetries(() => transfer(this.authorize(git), args, { input, silenceSeconds, onProgress }));
    }
    /** Repeats `attempt` with back-off while it fails in a way that may pass. */
    async withRetries(attempt) {
        const { credentials, log } = this.options;
        for (let tries = 1;; tries++) {
            try {
                return await attempt();
            }
            catch (error) {
                if (!(error instanceof GitError))
                    throw error;
                if (/error: 30\d|HTTP 30\d/.test(error.stderr) && credentials.allowRedirects())
                    continue;
                const failure = `Could not fetch from ${redact(this.url)}.`;
                const cause = PERMANENT.find(([pattern]) => pattern.test(error.stderr));
                if (cause)
                    throw new RemoteFailure(`${failure} ${cause[1]} ${error.message}`);
                const silent = error.stderr === STALLED || /too slow|timed out/i.test(error.stderr);
                if (this.options.noRetries || tries >= (silent ? ATTEMPTS_WHEN_SILENT : ATTEMPTS)) {
                    const advice = silent
                        ? "The server stalled; if it is only slow, raise 'stall-timeout'."
                        : 'Check the server and the network.';
                    throw new RemoteFailure(`${failure} Gave up after ${tries} attempts. ${advice} ${error.message}`);
                }
                const pause = 2 ** (tries - 1) * (0.75 + Math.random() / 2);
                log.info(`${error.message} Trying again in ${pause.toFixed(1)} s.`);
                await sleep(pause * 1000);
            }
        }
    }
}

;// CONCATENATED MODULE: ./src/system/delete-tree.ts







const MAX_ARGUMENTS = 2000;
/** `rm` takes half the time of `fs.rm`, and follows no links either. */
function runRm(rm, targets) {
    const stayOnDevice = process.platform === 'linux' && !external_node_fs_default().realpathSync(rm).endsWith('busybox');
    const args = ['-rf', ...(stayOnDevice ? ['--one-file-system'] : []), '--', ...targets];
    return new Promise((resolve) => (0,external_node_child_process_.spawn)(rm, args, { stdio: 'ignore' }).on('close', resolve).on('error', resolve));
}
async function deleteOnce(target, lanes) {
    const rm = isWindows ? undefined : findProgram('rm');
    if (!rm)
        return external_node_fs_default().promises.rm(target, { recursive: true, force: true, maxRetries: 5 }).catch(() => undefined);
    const entries = lanes > 1 && lstat(target)?.isDirectory() ? listFolder(target) : [];
    if (entries.length > lanes && entries.length <= MAX_ARGUMENTS) {
        const share = (lane) => entries.filter((_, n) => n % lanes === lane).map((entry) => external_node_path_default().join(target, entry));
        await Promise.all(Array.from({ length: lanes }, (_, lane) => runRm(rm, share(lane))));
    }
    await runRm(rm, [target]);
}
/** Gives the owner write access to every folder at or below `target`, without following links. */
function makeFoldersWritable(target) {
    try {
        const stats = lstat(target);
        if (!stats?.isDirectory())
            return;
        if ((stats.mode & 0o700) !== 0o700)
            external_node_fs_default().chmodSync(target, stats.mode | 0o700);
        for (const entry of external_node_fs_default().readdirSync(target, { withFileTypes: true, encoding: 'buffer' })) {
            if (entry.isDirectory())
                makeFoldersWritable(Buffer.concat([Buffer.from(target), Buffer.from('/'), entry.name]));
        }
    }
    catch {
        // Another user's folder: the caller finds that it could not be deleted.
    }
}
/** Deletes a file or folder. False when something is left, such as another user's files. */
async function deleteTree(target) {
    if (!lstat(target))
        return true;
    await deleteOnce(target, Math.min(cores, 4)).catch(() => undefined);
    if (!lstat(target))
        return true;
    cancellation.throwIfAborted();
    makeFoldersWritable(target);
    await deleteOnce(target, 1);
    return !lstat(target);
}

;// CONCATENATED MODULE: ./src/worktree/register.ts









/** Never reused, so a stale `.git` file cannot point at another job's worktree, and still proves that we made it. */
function newWorktreeId(name) {
    return `${name.replace(/[^\w-]+/g, '-').slice(0, 24)}-wa${randomId()}`;
}
function isOurId(id) {
    return /-wa[0-9a-f]{8}$/.test(id);
}
async function setHead(repository, adminDir, head) {
    const git = repository.git.at(adminDir);
    if (head.branch)
        await git.run(['symbolic-ref', 'HEAD', `refs/heads/${head.branch}`]);
    else
        await git.run(['update-ref', '--no-deref', '-m', 'worktree-action', 'HEAD', head.commit ?? '']);
}
/** Sets or lifts git's lock. Returns what the owner's record must hold if the lock is to end with the job. */
function setLock(adminDir, reason) {
    const file = external_node_path_default().join(adminDir, 'locked');
    if (reason === undefined)
        removeFile(file);
    else
        writeAtomically(file, reason && `${reason}\n`);
    return { lockedAt: lstat(file)?.mtimeMs };
}
/**
 * Builds the admin folder aside and renames it into place. `git worktree add` builds it in place,
 * and every git command in the repository can trip over it half made.
 */
async function register(repository, { id, path: folder, head, owner, lockReason }) {
    const draft = makeFolder(repository.scratchPath());
    const write = (name, content) => external_node_fs_default().writeFileSync(external_node_path_default().join(draft, name), `${content}\n`);
    try {
        if (repository.usesReftable) {
            makeFolder(external_node_path_default().join(draft, 'reftable'));
            makeFolder(external_node_path_default().join(draft, 'refs'));
            write('refs/heads', 'this repository uses the reftable format');
            write('HEAD', REFTABLE_HEAD);
            write('commondir', withSlashes(repository.commonDir));
            await setHead(repository, draft, head);
        }
        else
            write('HEAD', head.branch ? `ref: refs/heads/${head.branch}` : (head.commit ?? ''));
        write('commondir', '../..');
        write('gitdir', withSlashes(external_node_path_default().join(folder, '.git')));
        writeOwner(draft, { ...owner, ...setLock(draft, lockReason) });
        rename(draft, external_node_path_default().join(makeFolder(adminRoot(repository)), id));
    }
    catch (error) {
        removeFolder(draft);
        throw error;
    }
    return readWorktree(repository, id);
}
function gitFileText(gitDir) {
    return `gitdir: ${withSlashes(gitDir)}\n`;
}
/** Takes the admin folder away in one step, after its backup logs have moved out. */
async function unregister(worktree) {
    const { repository, adminDir, name } = worktree;
    await archiveLogs(repository, adminDir, { name, path: worktree.path });
    const trash = repository.scratchPath();
    await repository.lock('bookkeeping', () => rename(adminDir, trash));
    try {
        removeFolder(trash);
    }
    catch {
        await deleteTree(trash);
    }
}

;// CONCATENATED MODULE: ./src/worktree/branches.ts











function markFile(repository, branch) {
    return external_node_path_default().join(repository.stateDir, 'branches', digest(branch));
}
function readMark(file) {
    const mark = readJson(file);
    return mark?.version === 1 ? mark : undefined;
}
function isLeftoverBranch(session, repository, branch) {
    const mark = readMark(markFile(repository, branch));
    if (!mark || mark.job.key === session.job?.key || jobState(mark.job, session.job) === 'alive')
        return false;
    return !readWorktrees(repository).some((worktree) => worktree.owner?.job?.key === mark.job.key && tenure(session, worktree) === 'live');
}
const RETURNS_TO = ['rebase-merge/head-name', 'rebase-apply/head-name', 'BISECT_START'];
async function holdersOf(repository, branch) {
    const holders = [];
    for (const id of [...(repository.mainWorktree ? [''] : []), ...listFolder(adminRoot(repository))]) {
        const adminDir = id ? external_node_path_default().join(adminRoot(repository), id) : repository.commonDir;
        const current = (await readHeadLink(repository.git, adminDir)).branch;
        // During a rebase or bisect, HEAD is detached from a branch that it will return to.
        const held = current ? [current] : RETURNS_TO.map((file) => readText(external_node_path_default().join(adminDir, file))?.trim());
        if (held.includes(branch) || held.includes(`refs/heads/${branch}`))
            holders.push(...[readWorktree(repository, id) ?? []].flat());
    }
    return holders;
}
/** Frees a worktree's branch and leaves its files as they are. */
async function detach({ repository, adminDir }) {
    const { branch, commit } = await readHead(repository.git, adminDir);
    if (branch && commit)
        await setHead(repository, adminDir, { commit });
}
/** Decides what happens to the branch, or refuses. It changes nothing. `selfId` is the worktree being reused. */
async function checkBranch(session, repository, plan, commit, selfId) {
    const { name, mode, input } = plan;
    const idleHolders = [];
    const from = await resolveCommit(repository.git, `refs/heads/${name}`);
    const isLeftover = isLeftoverBranch(session, repository, name);
    for (const holder of (await holdersOf(repository, name)).filter((worktree) => worktree.id !== selfId)) {
        const state = tenure(session, holder);
        if (state === 'live') {
            throw badInput(input, `the branch ${quoted(name)} is checked out by ${holderOf(holder)}. Use another name, or leave the worktree detached.`);
        }
        if ((state === 'kept' || state === 'dead') && !isMain(holder))
            idleHolders.push(holder);
        else if (!plan.force) {
            throw badInput(input, `the branch ${quoted(name)} is checked out at ${holder.path}. Leave the worktree detached, or set 'force: true'.`);
        }
    }
    if (!from || mode === 'reset' || isLeftover)
        return { from, to: commit, idleHolders };
    if (mode !== 'follow' || !commit) {
        const wayOut = mode === 'orphan' ? "Check it out with 'ref' instead." : "Use 'reset-branch' to move it.";
        throw badInput(input, `the branch ${quoted(name)} already exists. ${wayOut}`);
    }
    const isAncestor = (older, newer) => repository.git.test(['merge-base', '--is-ancestor', older, newer]);
    // A shallow tip came from the remote, even where the history that would show it is cut.
    if (from === commit || repository.shallowCommits().has(from) || (await isAncestor(from, commit)))
        return { from, to: commit, idleHolders };
    if (await isAncestor(commit, from))
        return { from, to: from, idleHolders };
    throw badInput(input, `the local branch ${quoted(name)} has commits that the remote's does not. Use 'reset-branch' to replace it (they are backed up), or leave the worktree detached.`);
}
/** Puts the branch where the plan says, and returns the HEAD to give the worktree. Call this under the `bookkeeping` lock. */
async function moveBranch(session, repository, plan, move) {
    const { from, to } = move;
    const ref = `refs/heads/${plan.name}`;
    for (const holder of move.idleHolders)
        await detach(holder);
    if (session.job && (!from || readMark(markFile(repository, plan.name)))) {
        writeAtomically(markFile(repository, plan.name), JSON.stringify({
            version: 1,
            branch: plan.name,
            job: session.job,
            time: Date.now(),
        }));
    }
    else
        removeFile(markFile(repository, plan.name));
    if (from !== to)
        await repository.git.run(to
            ? ['update-ref', '-m', 'worktree-action', ref, to, from ?? '']
            : ['update-ref', '-d', ref, from ?? '']);
    return { branch: plan.name, commit: to };
}
/** Saves the commits that moving the branch would drop. */
async function saveBranch(session, repository, name, { from, to }) {
    if (from && from !== to)
        noteBackup(session, await backUpBranch(repository, { branch: name, tip: from, newTip: to, reason: 'reset-branch' }, session));
}
/** Backs up and deletes a branch, unless a worktree holds it or `isDue` says no. Returns whether it goes. */
async function dropBranch(session, repository, branch, options) {
    const ref = `refs/heads/${branch}`;
    const isUnused = async () => (options.isDue?.() ?? true) && (await holdersOf(repository, branch)).length === 0;
    if (!(await isUnused()))
        return false;
    const tip = await resolveCommit(repository.git, ref);
    if (options.dryRun)
        return tip !== undefined;
    const context = { policy: session.policy, origin: { step: session.step } };
    if (tip)
        noteBackup(session, await backUpBranch(repository, { branch, tip, reason: options.reason }, context));
    return repository.lock('bookkeeping', async () => {
        if (!(await isUnused()) || tip !== (await resolveCommit(repository.git, ref)))
            return false;
        await changeRefs(repository.git, new Map(), tip ? [ref] : []);
        const config = external_node_path_default().join(repository.commonDir, 'config');
        await repository.git.run(['config', '--file', config, '--remove-section', `branch.${branch}`], {
            accept: [128],
        });
        removeFile(markFile(repository, branch));
        return tip !== undefined;
    });
}
/** Deletes the branches that we made for jobs before `before` (milliseconds). */
async function dropLeftoverBranches(session, repository, before, dryRun) {
    const folder = external_node_path_default().dirname(markFile(repository, ''));
    const dropped = [];
    for (const file of listFolder(folder).map((name) => external_node_path_default().join(folder, name))) {
        const branch = readMark(file)?.branch;
        if (branch === undefined)
            continue;
        const isDue = () => (readMark(file)?.time ?? Infinity) < before && isLeftoverBranch(session, repository, branch);
        if (await dropBranch(session, repository, branch, { reason: 'prune', isDue, dryRun }))
            dropped.push(`refs/heads/${branch}`);
    }
    return dropped;
}

;// CONCATENATED MODULE: ./src/worktree/nesting.ts









/* Worktrees that lie inside other worktrees. */
/** Lists, in a worktree's admin folder, the worktrees that we put inside it. Git hides those in ignored folders. */
const GUESTS = 'worktree-action.guests';
/** Tells the worktree around `folder`, if it is another repository's, not to delete what is there. */
function announceInside(folder, commonDir) {
    const host = repositoryAround(external_node_path_default().dirname(folder));
    if (!host?.workTree || host.commonDir === commonDir)
        return;
    const file = external_node_path_default().join(host.gitDir, GUESTS);
    try {
        if (!readLines(file).includes(folder))
            external_node_fs_default().appendFileSync(file, `${folder}\n`);
    }
    catch (error) {
        if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS'))
            throw error;
    }
}
/** The folders of other worktrees that lie inside this one. */
function worktreesInside(worktree, all = readWorktrees(worktree.repository)) {
    const siblings = all.filter((other) => other.path[worktree.path.length] === (external_node_path_default()).sep &&
        isInside(other.path, worktree.path) &&
        presenceOf(other) === 'present');
    const guests = readLines(external_node_path_default().join(worktree.adminDir, GUESTS)).filter((folder) => isInside(folder, worktree.path) && external_node_fs_default().existsSync(readGitFile(folder) ?? ''));
    return [...siblings.map((other) => other.path), ...guests];
}
/** The other live job whose linked worktree `folder` would lie in. */
function liveJobAround(session, folder) {
    const host = repositoryAround(external_node_path_default().dirname(folder));
    const owner = host && host.gitDir !== host.commonDir ? readOwner(host.gitDir) : undefined;
    return tenureOf(owner, session.job) === 'live' ? (owner?.job?.label ?? 'another job') : undefined;
}
/** The first of the inner worktrees where one of `commits` has files. */
async function overlappedBy(git, commits, inner) {
    for (const folder of inner) {
        const relative = withSlashes(external_node_path_default().relative(git.cwd ?? '', folder));
        for (const commit of commits) {
            const entries = (await git.text([
                '--literal-pathspecs',
                'ls-tree',
                '-z',
                '-t',
                commit,
                '--',
                relative,
                ...ancestorsOf(relative),
            ])).split('\0');
            const isInTheWay = (entry) => {
                const [about = '', name] = entry.split('\t');
                return name === relative
                    ? !about.includes(' commit ')
                    : ancestorsOf(relative).includes(name ?? '') && !about.includes(' tree ');
            };
            if (entries.some(isInTheWay))
                return folder;
        }
    }
    return undefined;
}
/** Groups worktrees so that one inside another comes in an earlier group. */
function innermostFirst(worktrees) {
    const paths = new Set(worktrees.map((worktree) => worktree.path));
    const groups = [];
    for (const worktree of worktrees) {
        let depth = 0;
        for (let folder = worktree.path; external_node_path_default().dirname(folder) !== folder; folder = external_node_path_default().dirname(folder)) {
            if (paths.has(external_node_path_default().dirname(folder)))
                depth++;
        }
        ;
        (groups[depth] ??= []).push(worktree);
    }
    return groups.filter(Boolean).reverse();
}

;// CONCATENATED MODULE: ./src/worktree/submodule-list.ts













/** Path to commit, for the submodules that are checked out or would be. */
async function readGitlinks(git) {
    const links = new Map();
    await git.each(['ls-files', '--stage', '-t', '-z'], '\0', (record) => {
        if (record.startsWith('H 160000'))
            links.set(fromBytePath(record.slice(record.indexOf('\t') + 1)), record.split(' ')[2] ?? '');
    });
    return links;
}
/** The submodules of a checkout. `.gitmodules` is repository content, so nothing in it is trusted. */
async function listSubmodules(git, workTree, superUrl) {
    const links = await readGitlinks(git);
    if (links.size === 0)
        return [];
    const hasFile = await git.test(['rev-parse', '--verify', '--quiet', ':.gitmodules']);
    const config = hasFile ? await Config.read(git, ['--no-includes', '--blob', ':.gitmodules']) : undefined;
    const names = config?.names('submodule', 'path') ?? [];
    const folder = new Folder(workTree);
    return [...links].flatMap(([file, commit]) => {
        const refuse = (problem) => {
            throw new Failure(`The submodule at ${quoted(file)} ${problem}. Fix .gitmodules, or set 'submodules: false'.`);
        };
        const name = names.find((candidate) => config?.get(`submodule.${candidate}.path`)?.replace(/\/$/, '') === file);
        const url = config?.get(`submodule.${name}.url`);
        if (name === undefined || !url)
            return refuse('has no URL');
        if (config?.get(`submodule.${name}.update`) === 'none')
            return [];
        const isInsideAnother = names.some((other) => name.toLowerCase().startsWith(`${other.toLowerCase()}/`));
        if (!isSafePath(toBytePath(name)) || /[\\\x00-\x1f]/.test(name) || isInsideAnother)
            refuse(`has the unsafe name ${quoted(name)}`);
        if (/^-|[\x00-\x1f]|^[\w+.-]+::/.test(url))
            refuse(`has the unsafe URL ${quoted(url)}`);
        if (!folder.isRealFolder(toBytePath(file)))
            refuse('is not a plain folder');
        return {
            name,
            path: file,
            url: resolveRelativeUrl(url, superUrl),
            commit,
            branch: config?.get(`submodule.${name}.branch`),
        };
    });
}
/** Points the submodules of a worktree that has moved at their git folders again, and those back at them. */
async function relinkSubmodules(git, gitDir, workTree) {
    if (!lstat(external_node_path_default().join(gitDir, 'modules')))
        return;
    const folder = new Folder(workTree);
    for (const file of (await readGitlinks(git.at(gitDir, workTree))).keys()) {
        if (!folder.stat(`${toBytePath(file)}/.git`)?.isFile())
            continue;
        const inner = external_node_path_default().join(workTree, file);
        // A relative link leads nowhere after a move, but still ends in the module's name.
        const parts = (readText(external_node_path_default().join(inner, '.git')) ?? '').trim().split('/modules/');
        const candidates = parts
            .slice(1)
            .map((_, n) => external_node_path_default().join(gitDir, 'modules', parts.slice(n + 1).join('/modules/')));
        const moduleDir = candidates.find((candidate) => external_node_fs_default().existsSync(external_node_path_default().join(candidate, 'HEAD')));
        if (!moduleDir)
            continue;
        if (readGitFile(inner) !== moduleDir)
            writeAtomically(external_node_path_default().join(inner, '.git'), gitFileText(moduleDir));
        await git.run(['config', '--file', external_node_path_default().join(moduleDir, 'config'), 'core.worktree', withSlashes(inner)]);
        await relinkSubmodules(git, moduleDir, inner);
    }
}

;// CONCATENATED MODULE: ./src/worktree/scrub.ts











async function touchedSince(tree, stamp) {
    const find = isWindows ? undefined : findProgram('find');
    if (find) {
        const args = ['.', '-mindepth', '1', '-cnewer', stamp, '-print0'];
        const found = await (0,external_node_util_namespaceObject.promisify)(external_node_child_process_.execFile)(find, args, {
            cwd: tree,
            encoding: 'latin1',
            maxBuffer: 64 * 1024 ** 2,
        }).catch(() => undefined);
        if (found)
            return found.stdout
                .split('\0')
                .filter(Boolean)
                .map((entry) => entry.slice('./'.length));
    }
    cancellation.throwIfAborted();
    makeFoldersWritable(tree);
    const since = external_node_fs_default().statSync(stamp).mtimeMs;
    const touched = [];
    new Folder(tree).walk('', (file, stats) => void (stats.ctimeMs > since && touched.push(file)));
    return touched;
}
/** Deletes all that a job touched. Untracked folders, which may have been renamed whole, go by `git clean`. */
async function scrub(repository, tree, pristine) {
    // We made the folder above, so it shows what a new one looks like.
    const { mode, uid } = external_node_fs_default().statSync(external_node_path_default().dirname(tree));
    const folderMode = mode & 0o7777;
    external_node_fs_default().chmodSync(tree, folderMode);
    removeFile(external_node_path_default().join(tree, '.git'));
    const touched = await touchedSince(tree, pristine.stamp);
    const folder = new Folder(tree);
    for (const file of touched.sort()) {
        const stats = folder.stat(file);
        if (stats?.isDirectory() && stats.uid !== uid)
            throw new Error('it holds a folder of another user');
        if (stats?.isDirectory() && !/(^|\/)\.git$/i.test(file)) {
            if ((stats.mode & 0o7777) !== folderMode)
                external_node_fs_default().chmodSync(folder.at(file), folderMode);
        }
        else if (stats)
            external_node_fs_default().rmSync(folder.at(file), { recursive: true, force: true });
    }
    if (touched.length === 0)
        return;
    const git = repository.git.at(repository.commonDir, tree).with({ env: { GIT_INDEX_FILE: pristine.index } });
    await git.run(['clean', '-ffdxq']);
    // It does not look into the folders of submodules. The checkout makes them again, empty.
    const cleaned = new Folder(tree);
    for (const file of [...(await readGitlinks(git)).keys()].map(toBytePath)) {
        if (cleaned.stat(file))
            external_node_fs_default().rmSync(cleaned.at(file), { recursive: true });
    }
}

;// CONCATENATED MODULE: ./src/worktree/pool.ts








/*
 * A parked worktree is its files, the index as we wrote it, and a stamp from that instant. Nothing
 * of its admin folder is kept. Whatever a job touched has a later ctime than the stamp, which no
 * job can turn back; it is deleted, and git writes it again.
 */
const POOL_SIZE = 8;
const POOL_VERSION = 1;
const PRISTINE_INDEX = 'worktree-action.index';
const STAMP = 'worktree-action.stamp';
function poolOf(repository) {
    return repository.isStore ? `${repository.commonDir}.pool` : external_node_path_default().join(repository.stateDir, 'pool');
}
/** Everything besides the commit that decides what a checkout writes. */
function checkoutSettings(repository, stampFile) {
    const config = repository.config.matching(/^(core\.(autocrlf|eol|symlinks|attributesfile|filemode)|filter\.(?!lfs\.).*)$/);
    const { uid, gid, mode } = external_node_fs_default().statSync(stampFile);
    return digest(JSON.stringify([config, readText(external_node_path_default().join(repository.commonDir, 'info', 'attributes')), uid, gid, mode]));
}
/** Remembers a worktree that has just been filled, so that it can be parked later. */
function markPristine({ repository, adminDir }, commit) {
    // A split index is not whole without the file beside it.
    if (listFolder(adminDir).some((name) => name.startsWith('sharedindex.')))
        return;
    external_node_fs_default().copyFileSync(external_node_path_default().join(adminDir, 'index'), external_node_path_default().join(adminDir, PRISTINE_INDEX));
    const { atime, mtime } = external_node_fs_default().statSync(external_node_path_default().join(adminDir, 'index'));
    external_node_fs_default().utimesSync(external_node_path_default().join(adminDir, PRISTINE_INDEX), atime, mtime);
    const file = external_node_path_default().join(adminDir, STAMP);
    external_node_fs_default().writeFileSync(file, '');
    external_node_fs_default().writeFileSync(file, JSON.stringify({
        version: POOL_VERSION,
        commit,
        settings: checkoutSettings(repository, file),
    }));
}
function forgetPristine({ adminDir }) {
    for (const name of [STAMP, PRISTINE_INDEX])
        removeFile(external_node_path_default().join(adminDir, name));
}
function isRecyclable({ adminDir }) {
    // With whole-second times, an edit could share the stamp's.
    return (lstat(external_node_path_default().join(adminDir, STAMP))?.mtimeMs ?? 0) % 1000 !== 0;
}
function scrubEntry(repository, entry) {
    return scrub(repository, external_node_path_default().join(entry, 'tree'), {
        index: external_node_path_default().join(entry, PRISTINE_INDEX),
        stamp: external_node_path_default().join(entry, STAMP),
    });
}
function entriesOf(repository) {
    return listFolder(poolOf(repository))
        .sort()
        .reverse()
        .map((name) => external_node_path_default().join(poolOf(repository), name));
}
/** Takes an entry out of the pool. Of several jobs that try at once, one succeeds. */
function pool_take(repository, entry) {
    const taken = repository.scratchPath();
    try {
        rename(entry, taken);
        return taken;
    }
    catch {
        return undefined;
    }
}
/** Drops the entries past the pool's size, and those parked before `before` (milliseconds). */
async function trimPool(repository, before = 0, dryRun = false) {
    const spare = entriesOf(repository).filter((entry, rank) => rank >= POOL_SIZE || parseInt(external_node_path_default().basename(entry)) < before);
    for (const entry of dryRun ? [] : spare) {
        const taken = pool_take(repository, entry);
        if (taken)
            await deleteTree(taken);
    }
    return spare.length;
}
function onSameDevice(repository, folder) {
    return external_node_fs_default().statSync(nearestExisting(folder)).dev === external_node_fs_default().statSync(repository.commonDir).dev;
}
/** Parks a worktree that has been backed up. On false, any files still at its path are the caller's to delete. */
async function park(worktree, saved, moveFiles) {
    const { repository, adminDir } = worktree;
    if (!onSameDevice(repository, worktree.path))
        return false;
    const entry = makeFolder(repository.scratchPath());
    try {
        if (!moveFiles(external_node_path_default().join(entry, 'tree')))
            return false;
        for (const name of [STAMP, PRISTINE_INDEX])
            rename(external_node_path_default().join(adminDir, name), external_node_path_default().join(entry, name));
        // Claiming scrubs in any case. Doing it now keeps a job's output and secrets out of the pool.
        if (saved.backup || saved.leftOut.length > 0 || !saved.status)
            await scrubEntry(repository, entry);
        rename(entry, external_node_path_default().join(makeFolder(poolOf(repository)), `${Date.now()}-${digest(worktree.name, 8)}-${randomId()}`));
        await trimPool(repository);
        return true;
    }
    catch (error) {
        cancellation.throwIfAborted();
        repository.log.info(`${worktree.name} cannot be recycled: ${messageOf(error)}`);
        return false;
    }
    finally {
        if (!(await deleteTree(entry)))
            repository.log.warn(`Files that could not be deleted are in ${entry}: delete that as their owner.`);
    }
}
/** Git rewrites only files whose content differs, which is not enough once attributes do. */
async function fits(repository, entry, commit) {
    const stamp = readJson(external_node_path_default().join(entry, STAMP));
    const probe = external_node_path_default().join(entry, 'probe');
    external_node_fs_default().writeFileSync(probe, '');
    if (stamp?.version !== POOL_VERSION || stamp.settings !== checkoutSettings(repository, probe))
        return false;
    const args = ['diff-tree', '-r', '--quiet', stamp.commit, commit, '--', '*.gitattributes', '.gitmodules'];
    return (stamp.commit === commit ||
        (await repository.git.with({ env: { GIT_NO_LAZY_FETCH: '1' } }).run(args, { accept: [1, 128] })).code ===
            0);
}
/** Claims parked files to become `commit` at `target`, preferring those that had the same name. */
async function claim(repository, target, commit) {
    const isSameName = (entry) => Number(external_node_path_default().basename(entry).includes(digest(target.name, 8)));
    const isOurs = (entry) => !process.geteuid || lstat(entry)?.uid === process.geteuid();
    const candidates = entriesOf(repository)
        .filter(isOurs)
        .sort((a, b) => isSameName(b) - isSameName(a));
    if (candidates.length === 0 || !onSameDevice(repository, target.path))
        return undefined;
    for (const candidate of candidates) {
        const entry = pool_take(repository, candidate);
        if (!entry)
            continue;
        const dispose = () => external_node_fs_default().promises.rm(entry, { recursive: true, force: true }).catch(() => deleteTree(entry));
        const [fitting, scrubbed] = await Promise.allSettled([
            fits(repository, entry, commit),
            scrubEntry(repository, entry),
        ]);
        if (fitting.status === 'fulfilled' && fitting.value && scrubbed.status === 'fulfilled') {
            return { tree: external_node_path_default().join(entry, 'tree'), index: external_node_path_default().join(entry, PRISTINE_INDEX), dispose };
        }
        await deleteTree(entry);
        break;
    }
    return undefined;
}

;// CONCATENATED MODULE: ./src/worktree/remove.ts













/** Named for the worktree, so that the next run finds what a killed one did not finish deleting. */
function trashOf(worktree) {
    return external_node_path_default().join(external_node_path_default().dirname(worktree.path), `.worktree-action-trash-${worktree.id}`);
}
/** As git has it: changes to tracked files, or untracked files that are not ignored. */
async function isDirty(worktree) {
    if (presenceOf(worktree) !== 'present')
        return false;
    if (!lstat(external_node_path_default().join(worktree.adminDir, 'index')))
        return listFolder(worktree.path).some((name) => name !== '.git');
    const git = toleratingMissingLfs(worktree.repository.git.at(worktree.adminDir, worktree.path));
    let dirty = false;
    await git.each(['status', '--porcelain', '-z', '--untracked-files=normal', '--ignore-submodules=none'], '\0', () => (dirty = true));
    return dirty;
}
/** Moves a folder's entries, `.git` last, for a folder that must stay where it is. */
function moveEntries(from, to) {
    const names = external_node_fs_default().readdirSync(from, 'latin1').sort((a, b) => Number(a === '.git') - Number(b === '.git'));
    for (const name of names) {
        try {
            rename(onDisk(from, name), onDisk(to, name));
        }
        catch (error) {
            // Moving a folder to another parent rewrites its `..`, which needs write access to it.
            if (!hasCode(error, 'EACCES'))
                throw error;
            makeFoldersWritable(onDisk(from, name));
            rename(onDisk(from, name), onDisk(to, name));
        }
    }
}
/** Frees the path at once by moving the files to `target`. Returns false if they cannot all be moved. */
function moveOut(session, worktree, target) {
    const staysInPlace = session.workspace !== undefined && samePath(worktree.path, session.workspace);
    try {
        if (staysInPlace)
            moveEntries(worktree.path, makeFolder(target));
        else
            rename(worktree.path, target);
        return true;
    }
    catch (error) {
        if (hasCode(error, 'EXDEV', 'EBUSY', 'EACCES', 'EPERM', 'EROFS', 'ENOSPC'))
            return false;
        throw error;
    }
}
/** For a mount point, a folder in use on Windows, or one whose parent we cannot write. */
async function deleteInPlace(session, worktree) {
    const entries = listFolder(worktree.path).filter((name) => name !== '.git');
    for (const name of entries) {
        const entry = external_node_path_default().join(worktree.path, name);
        await external_node_fs_default().promises.rm(entry, { recursive: true, force: true }).catch(() => deleteTree(entry));
    }
    const left = listFolder(worktree.path).filter((name) => name !== '.git');
    if (left.length > 0) {
        throw new Failure(`${external_node_path_default().join(worktree.path, left[0] ?? '')} can be neither deleted nor moved. Close what uses it, or delete it as its owner.`);
    }
    removeFile(external_node_path_default().join(worktree.path, '.git'));
    if (!session.workspace || !samePath(worktree.path, session.workspace))
        removeIfEmpty(worktree.path);
}
function setAside(session, worktree, folder, why) {
    const leftover = `${worktree.path}.leftover-${randomId()}`;
    try {
        rename(folder, leftover);
        removeFile(external_node_path_default().join(leftover, '.git'));
    }
    catch (error) {
        session.log.detail(messageOf(error));
    }
    session.log.warn(`${worktree.path} held files that ${why}. They are now in ${lstat(leftover) ? leftover : folder}: delete that as their owner.`);
}
async function deleteFiles(session, worktree, saved) {
    if (missedUnreadable(saved)) {
        const aside = `${worktree.path}.unreadable-${randomId()}`;
        if (!moveOut(session, worktree, aside))
            throw new Failure(`${worktree.path} holds files that cannot be read or moved. Delete them as their owner.`);
        return setAside(session, worktree, aside, 'could not be read for a backup');
    }
    await deleteTree(trashOf(worktree));
    if (!moveOut(session, worktree, trashOf(worktree)))
        await deleteInPlace(session, worktree);
}
/** Backs a linked worktree up, frees its path and drops its entry. Call this inside `withWorktree`. */
function removeWorktree(session, worktree, reason, options = {}) {
    if (isMain(worktree))
        throw new Failure(`${worktree.path} is the main worktree, which is never removed.`);
    return destroyAfterBackup(session, worktree, { reason }, async (saved) => {
        let recycled = false;
        if (presenceOf(worktree) === 'present') {
            const [inner] = [...saved.foreignWorktrees, ...worktreesInside(worktree, options.others)];
            if (inner)
                throw new Failure(`${worktree.path} holds another worktree, ${inner}. Remove or move that first.`);
            if (options.recycle && !missedUnreadable(saved) && isRecyclable(worktree)) {
                recycled = await park(worktree, saved, (target) => moveOut(session, worktree, target));
            }
            if (presenceOf(worktree) === 'present')
                await deleteFiles(session, worktree, saved);
        }
        if (worktree.path && !(await deleteTree(trashOf(worktree))))
            setAside(session, worktree, trashOf(worktree), 'could not be deleted');
        await unregister(worktree);
        return { ...saved, recycled };
    });
}

;// CONCATENATED MODULE: ./src/worktree/release.ts









function whyItStays(worktree, jobFailed) {
    const cleanup = worktree.owner?.cleanup;
    if (isMain(worktree))
        return 'the main worktree';
    if (hasLastingLock(worktree))
        return describeLock(worktree);
    if (presenceOf(worktree) === 'unproven')
        return 'its folder was replaced';
    if (presenceOf(worktree) === 'missing')
        return undefined;
    return cleanup === 'keep'
        ? 'cleanup: keep'
        : cleanup === 'keep-on-failure' && jobFailed
            ? 'the job did not succeed'
            : undefined;
}
/** actions/checkout deletes every branch of its clone, and wipes the clone if a worktree holds one. */
async function freeBranch(worktree) {
    if (worktree.owner?.job && worktree.repository.mainWorktree && !isMain(worktree))
        await detach(worktree);
}
/** After `rm -rf .git; git init`, a common way to deploy, the new repository is put where the backup will find it. */
function takeBackFolder({ path: folder, adminDir, owner }) {
    const gitDir = external_node_path_default().join(folder, '.git');
    if (!lstat(gitDir)?.isDirectory() ||
        owner?.site.folder !== folderIdentity(folder) ||
        lstat(external_node_path_default().join(gitDir, 'worktrees')))
        return;
    try {
        rename(gitDir, external_node_path_default().join(makeFolder(external_node_path_default().join(adminDir, 'modules')), `replaced-${randomId()}`));
    }
    catch (error) {
        if (!hasCode(error, 'EXDEV', 'EACCES'))
            throw error;
    }
}
/** Ends a job's hold on a worktree, as its `cleanup` says. Call this inside `withWorktree`. */
async function release(session, worktree, options) {
    const owner = worktree.owner;
    const isToGo = !isMain(worktree) &&
        !hasLastingLock(worktree) &&
        (owner.cleanup === 'remove' || owner.cleanup === 'recycle');
    if (isToGo && isOwn(session, worktree))
        takeBackFolder(worktree);
    const note = whyItStays(worktree, options.jobFailed);
    try {
        if (note === undefined) {
            const removal = await removeWorktree(session, worktree, options.reason, {
                recycle: owner.cleanup === 'recycle',
                others: options.others,
            });
            return { ...removal, outcome: removal.recycled ? 'recycled' : 'removed' };
        }
        const saved = await saveWorktree(session, worktree, options.reason);
        await freeBranch(worktree);
        writeOwner(worktree.adminDir, { ...owner, kept: true, busy: undefined, lastUsed: Date.now() });
        return { ...saved, outcome: 'kept', note };
    }
    catch (error) {
        await freeBranch(worktree).catch(() => undefined);
        throw error;
    }
}

;// CONCATENATED MODULE: ./src/worktree/reclaim.ts











const FOLDER_GONE = 'its folder is gone';
function lastUsed({ owner, adminDir }) {
    const touched = ['index', 'HEAD', 'gitdir'].map((name) => lstat(external_node_path_default().join(adminDir, name))?.mtimeMs ?? 0);
    return Math.max(owner?.lastUsed ?? 0, ...touched);
}
/** Why prune would take this worktree, or undefined if it would not. */
function whyPrunable(session, worktree, cutoffs) {
    const state = tenure(session, worktree);
    const isLocked = state === 'dead' ? hasLastingLock(worktree) : worktree.lock !== undefined;
    if (isMain(worktree) || state === 'live' || isLocked)
        return undefined;
    const presence = presenceOf(worktree);
    const { owner } = worktree;
    // Only the entry goes: what now stands at the path is not touched.
    if (presence === 'unproven')
        return (state === 'dead' || state === 'kept') && lastUsed(worktree) < cutoffs.idle
            ? 'its folder was replaced'
            : undefined;
    if (presence === 'missing' && (!owner || isInView(owner, worktree.path))) {
        return state === 'dead' || lastUsed(worktree) < cutoffs.missing ? FOLDER_GONE : undefined;
    }
    const wasToStay = owner?.cleanup === 'keep' || owner?.cleanup === 'keep-on-failure';
    if (state === 'dead' && !wasToStay)
        return `${holderOf(worktree)} ended without cleaning up`;
    return (state === 'kept' || state === 'dead') && lastUsed(worktree) < cutoffs.idle
        ? 'it lay idle'
        : undefined;
}
/** Backs up and removes the prunable ones among `candidates`, and does a dead job's cleanup for those that stay. */
async function reclaim(session, candidates, options) {
    const { cutoffs, reason, others } = options;
    const reclaimed = [];
    const visit = async (worktree) => {
        const why = whyPrunable(session, worktree, cutoffs);
        if (why) {
            const saved = await removeWorktree(session, worktree, reason, { others });
            session.log.info(`Removed ${worktree.path || worktree.id}: ${why}`);
            reclaimed.push({ worktree, why, saved });
        }
        else if (tenure(session, worktree) === 'dead' && presenceOf(worktree) === 'present') {
            await release(session, worktree, { reason, jobFailed: true, others });
        }
    };
    const due = candidates.filter((worktree) => tenure(session, worktree) === 'dead' || whyPrunable(session, worktree, cutoffs));
    for (const group of innermostFirst(due)) {
        await mapInParallel(group, worktreesAtOnce, (worktree) => 
        // One that another run is at work on is that run's business.
        withWorktree(worktree, visit, 0).catch((error) => {
            if (error instanceof Cancelled)
                throw error;
            if (!(error instanceof LockBusy))
                options.onFailure(`${worktree.path} was not reclaimed. ${messageOf(error)}`);
        }));
    }
    return reclaimed;
}

;// CONCATENATED MODULE: ./src/worktree/describe.ts





const DEFAULT_IDLE_SECONDS = 14 * 86_400;
function defaultCutoffs() {
    return { missing: Infinity, idle: Date.now() - DEFAULT_IDLE_SECONDS * 1000 };
}
function describe(session, worktree, head) {
    const { name, owner, lock } = worktree;
    const why = whyPrunable(session, worktree, defaultCutoffs());
    const leaseUntil = owner?.leaseUntil && !owner.kept ? new Date(owner.leaseUntil).toISOString() : null;
    return {
        name,
        path: worktree.path,
        ref: owner?.ref ?? null,
        commit: head.commit ?? null,
        branch: head.branch ?? null,
        locked: lock !== undefined,
        reason: lock || null,
        prunable: why !== undefined,
        prunableReason: why ?? null,
        main: isMain(worktree),
        bare: isBare(worktree),
        owner: owner ? { state: tenure(session, worktree), job: owner.job?.label ?? null, leaseUntil } : null,
    };
}
/** Describes worktrees with at most one git process for each repository. */
async function describeAll(session, worktrees) {
    const branches = new Map();
    const infos = [];
    for (const worktree of worktrees) {
        const { git, commonDir } = worktree.repository;
        const head = isBare(worktree) ? {} : await readHeadLink(git, worktree.adminDir);
        if (head.branch && !branches.has(commonDir))
            branches.set(commonDir, await readRefs(git, ['refs/heads/']));
        infos.push(describe(session, worktree, head.branch ? { ...head, commit: branches.get(commonDir)?.get(`refs/heads/${head.branch}`) } : head));
    }
    return infos;
}

;// CONCATENATED MODULE: ./src/worktree/move.ts











/** Holds the destination while a move is under way. */
const MOVING = 'worktree-action.moving';
/** Makes a folder and its admin folder point at each other. Call this inside `withWorktree`. */
async function relink(worktree, folder) {
    const { repository, adminDir, owner } = worktree;
    // Git for Windows hides the file, and a hidden file cannot be opened for overwriting.
    if (readGitFile(folder) !== adminDir)
        writeAtomically(external_node_path_default().join(folder, '.git'), gitFileText(adminDir));
    writeAtomically(external_node_path_default().join(adminDir, 'gitdir'), `${withSlashes(external_node_path_default().join(folder, '.git'))}\n`);
    if (owner)
        writeOwner(adminDir, { ...owner, site: siteOf(folder) });
    announceInside(folder, repository.commonDir);
    await relinkSubmodules(repository.git, adminDir, folder);
}
/** Call this inside `withWorktree`. */
async function moveWorktree(worktree, destination) {
    const intent = external_node_path_default().join(worktree.adminDir, MOVING);
    // A relative link would lead nowhere from the new place.
    writeAtomically(external_node_path_default().join(worktree.path, '.git'), gitFileText(worktree.adminDir));
    makeFolder(external_node_path_default().dirname(destination));
    writeAtomically(intent, destination);
    try {
        rename(worktree.path, destination);
    }
    catch (error) {
        removeFile(intent);
        if (!hasCode(error, 'EXDEV'))
            throw error;
        throw new Failure(`${destination} is on another file system. Move the folder by hand, then run 'repair' on it.`);
    }
    await relink(worktree, destination);
    removeFile(intent);
}
/** Completes a move that was killed half-way. */
async function finishMove(worktree) {
    const intent = external_node_path_default().join(worktree.adminDir, MOVING);
    if (!external_node_fs_default().existsSync(intent) || (worktree.owner && !isInView(worktree.owner, worktree.path)))
        return;
    await withWorktree(worktree, async (current) => {
        const destination = readText(intent);
        if (destination && lstat(destination) && samePath(readGitFile(destination) ?? '', current.adminDir))
            await relink(current, destination);
        removeFile(intent);
    });
}

;// CONCATENATED MODULE: ./src/worktree/heal.ts












const SHARED_LOCK_FILES = ['shallow.lock', 'config.lock', 'packed-refs.lock'];
/** What a killed `git worktree add`, or a crash in the middle of a write, leaves in an admin folder. */
async function mendEntry(worktree) {
    const { repository, adminDir } = worktree;
    const file = (name) => external_node_path_default().join(adminDir, name);
    const isHeadless = async () => {
        const text = readText(file('HEAD'));
        return !text?.startsWith('ref: ') && !(await readHeadLink(repository.git, adminDir)).commit;
    };
    const isHalfMade = !worktree.path || !lstat(file('commondir'))?.size || (await isHeadless());
    if (!isHalfMade && worktree.lock !== INITIALIZING)
        return;
    // An empty one makes every git command that lists worktrees fail, and the content is always the same.
    if (lstat(file('commondir'))?.size === 0)
        external_node_fs_default().writeFileSync(file('commondir'), '../..\n');
    if (!(await isAbandoned(adminDir, repository.lockFiles)))
        return;
    await withWorktree(worktree, async (current) => {
        if (current.lock === INITIALIZING && !current.owner?.lockedAt)
            removeFile(file('locked'));
        if (!lstat(file('commondir')))
            external_node_fs_default().writeFileSync(file('commondir'), '../..\n');
        const lastCommit = commitsInReflog(readText(file('logs/HEAD')) ?? '').at(-1) ?? current.owner?.base;
        if ((await isHeadless()) && lastCommit)
            writeAtomically(file('HEAD'), `${lastCommit}\n`);
        if (!(await isHeadless()))
            return;
        const holdsOnlyLink = current.path && listFolder(current.path).length === 1 && readGitFile(current.path) === adminDir;
        if (lstat(file('index')) || (current.path && !holdsOnlyLink && listFolder(current.path).length > 0)) {
            // Nobody knows its commit any more. On an unborn branch, all of it counts as unsaved work.
            return writeAtomically(file('HEAD'), `ref: refs/heads/recovered-${current.id}\n`);
        }
        if (holdsOnlyLink)
            removeFile(external_node_path_default().join(current.path, '.git'));
        if (holdsOnlyLink)
            removeIfEmpty(current.path);
        await unregister(current);
        repository.log.info(`Dropped the half-made worktree entry ${current.id}`);
    });
}
/** Repairs what killed runs left in the repository's own files. It deletes no work. Returns the worktrees. */
async function mend(repository) {
    try {
        repository.announcePresence();
        for (const name of SHARED_LOCK_FILES)
            await clearIfStale(external_node_path_default().join(repository.commonDir, name), repository.lockFiles);
        for (const scratch of repository.abandonedScratch())
            await deleteTree(scratch);
        for (const worktree of readWorktrees(repository).filter((one) => !isMain(one))) {
            await finishMove(worktree);
            await mendEntry(worktree);
        }
    }
    catch (error) {
        // Listing must work without write access, and prune on a full disk. ENOENT is another run's removal.
        if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'ENOENT'))
            throw error;
    }
    return readWorktrees(repository);
}
/** Clears the stale locks of single refs. Other commands do that only for the refs they need. */
async function clearStaleRefLocks(repository) {
    const locks = [];
    try {
        new Folder(repository.commonDir).walk('refs', (file) => void (file.endsWith('.lock') && locks.push(file)));
    }
    catch (error) {
        if (!hasCode(error, 'ENOENT'))
            throw error;
    }
    await Promise.all(locks.map((file) => clearIfStale(external_node_path_default().join(repository.commonDir, Buffer.from(file, 'latin1').toString()), repository.lockFiles)));
}

;// CONCATENATED MODULE: ./src/worktree/submodule-caches.ts




function moduleCaches(repository) {
    return external_node_path_default().join(repository.stateDir, 'modules');
}
/** Deletes the caches that no worktree borrows from and no job has wanted since `before` (milliseconds). */
async function dropUnusedCaches(repository, before) {
    const folder = moduleCaches(repository);
    if (listFolder(folder).length === 0)
        return 0;
    const trash = await repository.lock('bookkeeping', () => {
        const worktrees = readWorktrees(repository);
        // A worktree that is being filled has not yet recorded its caches.
        if (repository.heldLocks('create-').length > 0 || worktrees.some(({ owner }) => owner?.filling))
            return [];
        const used = new Set(worktrees.flatMap(({ owner }) => owner?.modules ?? []));
        const isIdle = (name) => (lstat(external_node_path_default().join(folder, name, 'worktree-action', 'locks'))?.mtimeMs ?? 0) < before;
        return listFolder(folder)
            .filter((name) => !used.has(name) && isIdle(name))
            .map((name) => {
            const target = repository.scratchPath();
            rename(external_node_path_default().join(folder, name), target);
            return target;
        });
    });
    for (const target of trash)
        await deleteTree(target);
    return trash.length;
}

;// CONCATENATED MODULE: ./src/system/glob.ts
function isGlob(pattern) {
    return /[*?[]/.test(pattern);
}
/** As in workflow filters: `*` stays within one part of a name, and `**` crosses `/`. */
async function globMatcher(pattern) {
    if (!isGlob(pattern))
        return (name) => name === pattern;
    const { default: picomatch } = await Promise.resolve(/* import() eager */).then(__nccwpck_require__.t.bind(__nccwpck_require__, 353, 23));
    // Ref and folder names may hold characters that picomatch would read as a regular expression.
    const literal = pattern.replace(/[()|+{}"]/g, '\\$&');
    return picomatch(literal, { dot: true, noext: true, nobrace: true, nonegate: true });
}

;// CONCATENATED MODULE: ./src/worktree/select.ts







function matchExactly(worktrees, selector, base) {
    const absolute = external_node_path_default().resolve(base, selector);
    // The last part is not resolved: a link in a worktree's place must not select what it points at.
    const located = external_node_path_default().join(realPath(external_node_path_default().dirname(absolute)), external_node_path_default().basename(absolute));
    const ending = pathKey(external_node_path_default().join((external_node_path_default()).sep, selector)).slice(external_node_path_default().parse(pathKey((external_node_path_default()).sep)).root.length - 1);
    const isEnding = !external_node_path_default().isAbsolute(selector) && !/(^|[\\/])\.\.?([\\/]|$)/.test(selector);
    const linked = worktrees.filter((worktree) => !isMain(worktree) || worktree.owner);
    const ways = [
        linked.filter((worktree) => worktree.name === selector),
        worktrees.filter((worktree) => isEnding && !isMain(worktree) && pathKey(worktree.path).endsWith(ending)),
        worktrees.filter((worktree) => samePath(worktree.path, located)),
        linked.filter((worktree) => worktree.owner?.ref === selector),
        worktrees.filter((worktree) => isEnding && pathKey(worktree.path).endsWith(ending)),
    ];
    return ways.find((matches) => matches.length > 0) ?? [];
}
/** Jobs that share a store give their worktrees the same names, and containers the same paths. */
function nearest(session, matches) {
    const free = matches.filter((worktree) => tenure(session, worktree) !== 'live');
    const groups = [
        matches.filter((worktree) => isOwn(session, worktree)),
        free.filter((worktree) => presenceOf(worktree) === 'present'),
        free,
    ];
    return groups.find((group) => group.length > 0) ?? matches.slice(0, 1);
}
async function matchGlob(worktrees, glob, base) {
    const [byName, byPath, byEnding] = await Promise.all([glob, withSlashes(external_node_path_default().resolve(base, glob)), `**/${glob}`].map(globMatcher));
    const matches = ({ name, path: folder, owner }) => Boolean(byName?.(name) ||
        byPath?.(withSlashes(folder)) ||
        byEnding?.(withSlashes(folder)) ||
        (owner?.ref && byName?.(owner.ref)));
    return worktrees.filter((worktree) => !isMain(worktree) && matches(worktree));
}
/** The worktrees that the `worktree` input names. Another live job's are only for looking at. */
async function selectWorktrees(session, all, selectors, base, { includeLive = false } = {}) {
    const isBarred = (worktree) => !includeLive && tenure(session, worktree) === 'live';
    const worktrees = all.filter((worktree) => !isBare(worktree) && worktree.path);
    const own = worktrees.filter((worktree) => isOwn(session, worktree));
    const included = selectors.filter((selector) => !selector.startsWith('!'));
    const selected = new Set(included.length === 0 ? own : []);
    if (included.length === 0 && own.length === 0)
        session.log.warn("No worktree was selected: this job has none. Name one in 'worktree'.");
    for (const selector of included) {
        let matches = nearest(session, matchExactly(worktrees, selector, base));
        const [first, second] = matches;
        if (first && second) {
            throw badInput('worktree', `${quoted(selector)} fits both ${first.path} and ${second.path}. Give more of the path.`);
        }
        if (first && isBarred(first)) {
            throw badInput('worktree', `${quoted(selector)} belongs to ${holderOf(first)}, which may still be running. Wait for it to end.`);
        }
        if (!first && isGlob(selector))
            matches = (await matchGlob(worktrees, selector, base)).filter((worktree) => !isBarred(worktree));
        if (matches.length === 0) {
            session.log.warn(`Input 'worktree': ${quoted(selector)} selects no worktree.${suggestion(selector, worktrees.map(({ name }) => name))}`);
        }
        for (const worktree of matches)
            selected.add(worktree);
    }
    for (const selector of selectors.filter((line) => line.startsWith('!')).map((line) => line.slice(1))) {
        for (const worktree of [
            ...matchExactly(worktrees, selector, base),
            ...(await matchGlob(worktrees, selector, base)),
        ])
            selected.delete(worktree);
    }
    return [...selected];
}
/** Like `withWorktree`, for a worktree that was selected: another job may have claimed it since. */
function withSelected(session, worktree, work) {
    return withWorktree(worktree, (current) => {
        if (tenure(session, current) === 'live')
            throw new Failure(`${current.path} has just been claimed by ${holderOf(current)}, and was left alone.`);
        return work(current);
    });
}

;// CONCATENATED MODULE: ./src/commands/each-worktree.ts





function reportOn({ name, path, owner }, commit, { outcome, note, leftOut, backup }) {
    return {
        name,
        path,
        ref: owner?.ref ?? null,
        commit: commit ?? owner?.base ?? null,
        outcome,
        note,
        leftOut,
        backup: backup?.anchor.id,
    };
}
/** Handles worktrees in parallel. One's trouble is reported, and does not stop the rest. */
async function eachWorktree(context, worktrees, handle) {
    const reports = new Map();
    const failures = [];
    const visit = async (worktree) => {
        try {
            context.willChange(worktree.repository);
            await withSelected(context.session, worktree, async (current) => {
                const { commit } = await readHead(current.repository.git, current.adminDir);
                const handled = await handle(current);
                if (handled)
                    reports.set(worktree, reportOn(current, commit, handled));
            });
        }
        catch (error) {
            if (error instanceof Cancelled)
                throw error;
            failures.push(`${worktree.name}: ${explain(error)}`);
            reports.set(worktree, reportOn(worktree, undefined, { outcome: 'failed', note: explain(error), leftOut: [] }));
        }
    };
    for (const group of innermostFirst(worktrees))
        await mapInParallel(group, worktreesAtOnce, visit);
    return { reports: worktrees.flatMap((worktree) => reports.get(worktree) ?? []), failures };
}
function removedPaths(reports) {
    return reports
        .filter(({ outcome }) => outcome === 'removed' || outcome === 'recycled')
        .map((report) => report.path);
}

;// CONCATENATED MODULE: ./src/repository/fork-policy.ts




function forkBehindEvent(env) {
    const event = env.GITHUB_EVENT_NAME;
    if ((event !== 'pull_request_target' && event !== 'workflow_run') || !env.GITHUB_EVENT_PATH)
        return undefined;
    const { repository, pull_request: pull, workflow_run: run, } = (readJson(env.GITHUB_EVENT_PATH) ?? {});
    if (event === 'workflow_run' ? !run?.event?.startsWith('pull_request') : !pull)
        return undefined;
    const head = event === 'workflow_run' ? run?.head_repository : pull?.head?.repo;
    // A deleted fork has no repository in the payload, yet its commits can still be fetched.
    if (head?.id === repository?.id)
        return undefined;
    const commits = [
        pull?.head?.sha,
        pull?.merge_commit_sha,
        run?.head_commit?.id,
        // After pull_request_target, head_sha is this repository's own commit.
        run?.event === 'pull_request_target' ? undefined : run?.head_sha,
    ];
    return {
        event,
        repository: head?.full_name,
        commits: commits.flatMap((commit) => commit?.toLowerCase() ?? []),
    };
}
function refuseForkCode(fork, { url, ref, commit }) {
    if (!fork)
        return;
    const fromFork = (url &&
        fork.repository &&
        `/${parseAddress(url).path}`.toLowerCase().endsWith(`/${fork.repository}`.toLowerCase())) ||
        (ref && /^(refs\/)?(remotes\/)?pull\/\d+\/(head|merge)$/i.test(ref)) ||
        (commit && fork.commits.includes(commit));
    if (!fromFork)
        return;
    throw new UsageError(`Refusing ${quoted(ref ?? commit ?? url ?? '')}: it is a fork's pull request code, and a '${fork.event}' workflow ` +
        `holds this repository's token and secrets. If nothing from it will be run, set 'allow-unsafe-pr-checkout: true'.`);
}

;// CONCATENATED MODULE: ./src/repository/store.ts









const ORIGIN_REFSPEC = '+refs/heads/*:refs/remotes/origin/*';
const DRAFT = '.draft-';
const DRAFT_LIFETIME_MS = 3_600_000;
/** Where the bare repository for `url` lives below a store folder. Stored data depends on this name. */
function storePath(folder, url) {
    const address = parseAddress(url);
    const name = address.transport === 'local' ? address.path : address.path.toLowerCase();
    const label = external_node_path_default().basename(name)
        .replace(/[^\w-]+/g, '-')
        .slice(0, 24);
    return external_node_path_default().join(folder, `${label}-${digest(`${address.transport} ${address.host} ${address.port} ${name}`, 10)}.git`);
}
async function openStore(gitDir, locking) {
    const layout = repositoryAt(gitDir);
    return layout && Repository.open(layout, locking);
}
function storeConfig({ url, filter }) {
    return [
        `[worktreeAction]\n\tstore = ${STORE_VERSION}`,
        '[extensions]\n\tworktreeConfig = true',
        // Only `prune` may collect garbage or drop worktrees: git would take a container's for deleted.
        '[gc]\n\tauto = 0\n\tworktreePruneExpire = never',
        '[maintenance]\n\tauto = false',
        `[remote "origin"]\n\turl = ${configQuote(withoutCredentials(url))}\n\tfetch = ${ORIGIN_REFSPEC}`,
        ...(filter ? [`\tpromisor = true\n\tpartialclonefilter = ${configQuote(filter)}`] : []),
        '',
    ].join('\n');
}
/** Builds the store aside and renames it into place, so the first job wins and none sees half of one. */
async function createStore(gitDir, store, locking) {
    const folder = makeFolder(external_node_path_default().dirname(gitDir));
    for (const entry of listFolder(folder).filter((name) => name.startsWith(DRAFT))) {
        const age = Date.now() - (lstat(external_node_path_default().join(folder, entry))?.mtimeMs ?? Date.now());
        if (age > DRAFT_LIFETIME_MS)
            removeFolder(external_node_path_default().join(folder, entry));
    }
    const draft = external_node_path_default().join(folder, DRAFT + randomId());
    try {
        const git = new Git({ cwd: folder, env: { GIT_DEFAULT_REF_FORMAT: 'files' } });
        await git.run(['init', '--quiet', '--bare', '--template=', `--object-format=${store.hash}`, draft]);
        // With per-worktree config, `core.bare` in the shared file would make every worktree bare.
        const shared = external_node_fs_default().readFileSync(external_node_path_default().join(draft, 'config'), 'utf8').replace(/^\s*bare = true\r?\n/m, '');
        external_node_fs_default().writeFileSync(external_node_path_default().join(draft, 'config'), shared + storeConfig(store));
        external_node_fs_default().writeFileSync(external_node_path_default().join(draft, 'config.worktree'), '[core]\n\tbare = true\n');
        // Left on an unborn `main`, HEAD would follow whichever job makes that branch.
        external_node_fs_default().writeFileSync(external_node_path_default().join(draft, 'HEAD'), 'ref: refs/heads/worktree-action-store\n');
        rename(draft, gitDir);
    }
    catch (error) {
        removeFolder(draft);
        if (!lstat(gitDir))
            throw error;
    }
    const repository = await openStore(gitDir, locking);
    if (!repository)
        throw new Failure(`${gitDir} is in the way of the store and is not a git repository. Move it away.`);
    return repository;
}
/** False once a job has pointed the store's `origin` elsewhere, put a token in its URL, or removed it. */
function hasOwnOrigin({ config, commonDir }) {
    const url = config.get('remote.origin.url');
    return (url !== undefined &&
        url === withoutCredentials(url) &&
        storePath(external_node_path_default().dirname(commonDir), url) === commonDir);
}
/** Undoes an earlier job's `git remote set-url`, unless a job that is still running may be relying on it. */
async function restoreOrigin(repository, origin, isUnused) {
    if (!repository.isStore || !origin || origin.options.byName || hasOwnOrigin(repository))
        return;
    if (!isUnused)
        return repository.log.warn(`A running job has changed 'origin' in ${repository.commonDir}. This step fetched from ${origin.url}, but git will not.`);
    await repository.configure({ 'remote.origin.url': origin.url, 'remote.origin.fetch': ORIGIN_REFSPEC });
}

;// CONCATENATED MODULE: ./src/repository/locate.ts











/** A repository, or the place where a store for it will be made, and its remotes. */
class Source {
    repository;
    remotes;
    plannedStore;
    constructor(repository, 
    /** Most preferred first. */
    remotes, plannedStore) {
        this.repository = repository;
        this.remotes = remotes;
        this.plannedStore = plannedStore;
    }
    get commonDir() {
        return this.repository?.commonDir ?? this.plannedStore?.gitDir ?? '';
    }
    /** The store's hash is the remote's, so it can only be made once a ref has been resolved. */
    async ensure(hash, filter) {
        if (!this.repository && this.plannedStore) {
            const { gitDir, url, locking } = this.plannedStore;
            this.repository = await createStore(gitDir, { url, hash, filter }, locking);
            for (const remote of this.remotes)
                Object.assign(remote.options, { git: this.repository.git, byName: true });
        }
        return this.repository;
    }
}
function belongsToAnotherUser(folder) {
    return process.geteuid !== undefined && external_node_fs_default().statSync(folder).uid !== process.geteuid();
}
/** We name the git folder outright, which skips git's ownership check. So ask git, unless told to trust it. */
async function locate_open(layout, options) {
    const top = layout.workTree ?? layout.gitDir;
    if (!options.setSafeDirectory && [top, layout.commonDir].some(belongsToAnotherUser)) {
        const { code } = await new Git({ cwd: top }).run(['rev-parse', '--git-dir'], { accept: [128] });
        if (code !== 0) {
            throw new UsageError(`${top} belongs to another user, so git distrusts it. Set 'set-safe-directory: true' to trust it.`);
        }
    }
    return Repository.open(layout, options.locking);
}
function remoteNames(repository, url) {
    const { config } = repository;
    const names = config.names('remote', 'url');
    const rank = (name) => {
        if (name === config.get('checkout.defaultremote'))
            return 0;
        return url && sameRepository(config.get(`remote.${name}.url`) ?? '', url) ? 1 : name === 'origin' ? 2 : 3;
    };
    return names.filter((name) => !name.startsWith('-')).sort((a, b) => rank(a) - rank(b));
}
function remoteUrl(repository, name) {
    const url = repository.config.get(`remote.${name}.url`) ?? '';
    return url.includes(':') ? url : external_node_path_default().resolve(repository.mainWorktree ?? repository.commonDir, url);
}
function isCloneOf(repository, url) {
    return remoteNames(repository).some((name) => sameRepository(remoteUrl(repository, name), url));
}
/** What the user's `includeIf` sections add for the network. A fetch runs in a git folder that they do not match. */
async function conditionalConfig({ config, layout, git }) {
    if (config.names('includeif', 'path').length === 0)
        return [];
    const here = layout.gitDir === layout.commonDir ? config : await Config.read(git.at(layout.gitDir));
    const entries = here.entries.filter(([key]) => /^(http\.|credential\.|url\.|core\.sshcommand$)/.test(key));
    // These two add up, so each list is emptied before it is given again.
    const lists = new Set(entries.map(([key]) => key).filter((key) => /\.(extraheader|helper)$/.test(key)));
    return [...[...lists].map((key) => [key, '']), ...entries];
}
async function sourceOf(repository, options, wanted) {
    const { credentials, showProgress } = options;
    const git = repository.git.with({ cwd: repository.mainWorktree ?? repository.commonDir });
    const common = {
        git,
        credentials,
        showProgress,
        log: repository.log,
        config: await conditionalConfig(repository),
    };
    const remotes = remoteNames(repository, wanted).map((name) => {
        const configured = remoteUrl(repository, name);
        const overSsh = wanted &&
            credentials.options.sshKey &&
            sameRepository(configured, wanted) &&
            parseAddress(configured).transport !== 'ssh';
        return new Remote({ ...common, url: overSsh ? wanted : configured, name, byName: !overSsh });
    });
    const isMisdirected = repository.isStore &&
        wanted &&
        storePath(external_node_path_default().dirname(repository.commonDir), wanted) === repository.commonDir &&
        !hasOwnOrigin(repository);
    return new Source(repository, isMisdirected ? [new Remote({ ...common, url: wanted })] : remotes);
}
async function storeSource(folder, url, options) {
    const { credentials, showProgress, locking } = options;
    const gitDir = storePath(folder, url);
    const layout = repositoryAt(gitDir);
    if (layout)
        return sourceOf(await locate_open(layout, options), options, url);
    return new Source(undefined, [new Remote({ url, credentials, showProgress, log: locking.log })], {
        gitDir,
        url,
        locking,
    });
}
/** The order is the contract's: `store`, `repository-path`, a workspace that is a clone, a private store. */
async function locate(options) {
    const { workspace, store, repositoryPath, worktreePath } = options;
    const wanted = options.url ?? options.jobUrl;
    const inTheWay = worktreePath ? repositoryAt(worktreePath) : undefined;
    if (wanted && inTheWay?.workTree && inTheWay.gitDir === inTheWay.commonDir && !repositoryPath) {
        const repository = await locate_open(inTheWay, options);
        if (isCloneOf(repository, wanted)) {
            if (store)
                repository.log.info(`${inTheWay.workTree} already holds a clone: it is used, and 'store' is not`);
            return sourceOf(repository, options, wanted);
        }
    }
    const required = options.searchUpwards || repositoryPath ? options.url : wanted;
    if (store && required)
        return storeSource(store, required, options);
    const layout = repositoryPath
        ? repositoryAt(repositoryPath)
        : (options.searchUpwards ? repositoryAround : repositoryAt)(workspace);
    if (repositoryPath && !layout) {
        throw badInput('repository-path', `${quoted(repositoryPath)} is not a git repository. Name a clone's top folder or a bare repository.`);
    }
    const repository = layout && (await locate_open(layout, options));
    if (repository && (!required || isCloneOf(repository, required))) {
        const source = await sourceOf(repository, options, wanted);
        if (!store)
            return source;
        if (source.remotes[0])
            return storeSource(store, withoutCredentials(source.remotes[0].url), options);
    }
    else if (repositoryPath) {
        throw badInput('repository-path', `${quoted(repositoryPath)} has no remote for 'repository'. Leave out one of the two.`);
    }
    if (wanted)
        return storeSource(store ?? options.privateStore(), wanted, options);
    throw new UsageError(repository
        ? "A store needs a remote, and this repository has none. Give 'repository'."
        : `${workspace} is not in a git repository. Run this in one, or give 'repository'.`);
}

;// CONCATENATED MODULE: ./src/system/version-order.ts
/** Versions compare by number, and a pre-release comes before its release. */
function byVersion(a, b) {
    const key = (name) => `${name}\x02`
        .replace(/(?<=\d)-(?=rc|alpha|beta|pre|dev)/gi, '\x01')
        .replace(/\d+/g, (digits) => digits.padStart(20, '0'));
    return key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : 0;
}

;// CONCATENATED MODULE: ./src/repository/resolve.ts








const PULL_REF = /^(refs\/)?(pull|merge-requests)\/[^/]+\/(head|merge)$/;
const REVISION = /^(-|@|HEAD)$|[~^]|@\{/;
/** True for a spec that a list of branches and tags cannot answer. */
function needsEveryRef(spec) {
    return PULL_REF.test(spec) || /^refs\/(?!heads\/|tags\/|remotes\/)/.test(spec);
}
function candidates(spec) {
    if (spec.startsWith('refs/'))
        return [spec];
    if (PULL_REF.test(spec))
        return [`refs/${spec}`];
    return [`refs/heads/${spec}`, `refs/tags/${spec}`, `refs/${spec}`];
}
function described(fullRef, listing, remote) {
    const oid = listing.refs.get(fullRef) ?? '';
    const peeled = listing.peeled.get(fullRef);
    const short = shortRefName(fullRef);
    const shadowed = fullRef.startsWith('refs/tags/') && listing.refs.has(`refs/heads/${short}`);
    const ref = shadowed ? `tags/${short}` : short;
    return { name: nameFor(ref), ref, commit: peeled ?? oid, fullRef, remote, tagObject: peeled && oid };
}
function commitOnly(commit, remote) {
    return { name: shortId(commit), ref: commit, commit, remote };
}
/** Turns what users write in `ref` into commits. It downloads nothing. */
class Resolver {
    source;
    options;
    /** Set before the first question, so that one listing answers them all. */
    listEverything = false;
    constructor(source, options) {
        this.source = source;
        this.options = options;
    }
    /** What an empty `ref` means. Undefined in a repository without commits. */
    async defaultRef() {
        const { trigger } = this.options;
        if (trigger)
            return this.triggering(trigger);
        const { repository, remotes } = this.source;
        if (repository && !repository.isStore) {
            const head = await this.local('HEAD');
            if (head)
                return head;
        }
        if (!remotes[0])
            return undefined;
        const listing = await this.listing(remotes[0], true);
        const head = listing.refs.get('HEAD');
        if (listing.defaultBranch && listing.refs.has(listing.defaultBranch))
            return described(listing.defaultBranch, listing, remotes[0]);
        return head ? commitOnly(head, remotes[0]) : undefined;
    }
    async resolve(spec, input = 'ref') {
        const found = isGlob(spec)
            ? await this.glob(spec)
            : [await this.one(spec, input)].flatMap((ref) => ref ?? []);
        if (found.length > 0)
            return found;
        const remote = this.source.remotes[0];
        const known = [...(remote?.listing?.refs.keys() ?? [])].map(shortRefName);
        const where = remote ? `on ${redact(remote.url)} or here` : 'in this repository';
        const hint = /^[0-9a-f]{4,63}$/i.test(spec)
            ? ' A commit that is not here yet needs its full id.'
            : suggestion(spec, known);
        const problem = isGlob(spec) ? 'matches no branch or tag' : 'is not a branch, tag or commit';
        throw badInput(input, `${quoted(spec)} ${problem} ${where}.${hint || ' Check the spelling, or push it first.'}`);
    }
    /** The remote branch of this name, chosen among several remotes as git chooses. */
    async remoteBranch(branch) {
        return this.onRemotes(`refs/heads/${branch}`, 'ref');
    }
    localBranch(branch) {
        return this.local(`refs/heads/${branch}`);
    }
    async one(spec, input) {
        const { repository, remotes } = this.source;
        const { trigger } = this.options;
        if (isOid(spec.toLowerCase()))
            return commitOnly(spec.toLowerCase(), this.options.fetch ? (trigger?.remote ?? remotes[0]) : undefined);
        if (spec === 'HEAD' && (!repository || repository.isStore))
            return this.defaultRef();
        if (REVISION.test(spec))
            return this.local(spec === '-' ? '@{-1}' : spec);
        if (trigger && spec.endsWith('/merge') && candidates(spec)[0] === trigger.ref) {
            return { ...(await this.triggering(trigger)), ref: shortRefName(spec) };
        }
        const found = (await this.onRemotes(spec, input)) ?? (await this.local(spec));
        if (found || !remotes[0])
            return found;
        // Rare forms last: they cost a second, longer listing.
        const listing = await this.listing(remotes[0], spec.includes('/'));
        if (listing.refs.has(`refs/${spec}`))
            return described(`refs/${spec}`, listing, remotes[0]);
        if (!/^[0-9a-f]{7,}$/i.test(spec))
            return undefined;
        const tips = new Set([...listing.refs].map(([name, oid]) => listing.peeled.get(name) ?? oid));
        const [tip, ...others] = [...tips].filter((oid) => oid.startsWith(spec.toLowerCase()));
        return tip && others.length === 0 ? commitOnly(tip, remotes[0]) : undefined;
    }
    async triggering({ ref, commit, remote }) {
        if (!ref)
            return { ...commitOnly(commit, remote), fromEvent: true };
        const resolved = {
            name: nameFor(shortRefName(ref)),
            ref,
            commit,
            fullRef: ref,
            remote,
            fromEvent: true,
        };
        if (!ref.startsWith('refs/tags/'))
            return resolved;
        // `git describe` needs the tag itself, but only while it still names the event's commit.
        if ((await this.local(ref))?.commit === commit)
            return { ...resolved, fullRef: undefined };
        const tag = described(ref, await this.listing(remote), remote);
        return tag.commit === commit
            ? { ...resolved, tagObject: tag.tagObject }
            : { ...resolved, fullRef: undefined };
    }
    async onRemote(remote, spec) {
        const listing = await this.listing(remote, needsEveryRef(spec));
        const fullRef = candidates(spec).find((name) => listing.refs.has(name));
        return fullRef ? described(fullRef, listing, remote) : undefined;
    }
    /** Splits `origin/dev` into that remote and `dev`. */
    namedRemote(spec) {
        const short = spec.replace(/^(refs\/)?remotes\//, '');
        const remote = this.source.remotes.find(({ name }) => short.startsWith(`${name}/`));
        return remote && [remote, short.slice(remote.name.length + 1)];
    }
    async onRemotes(spec, input) {
        const [first, ...others] = this.source.remotes;
        if (!first)
            return undefined;
        const preferred = first.name === 'origin' || first.name === this.source.repository?.config.get('checkout.defaultremote');
        const onFirst = await this.onRemote(first, spec);
        if (onFirst && (preferred || first === this.options.trigger?.remote))
            return onFirst;
        const named = this.namedRemote(spec);
        if (named) {
            const [remote, rest] = named;
            const listing = await this.listing(remote, rest === 'HEAD');
            const found = await this.onRemote(remote, rest === 'HEAD' ? (listing.defaultBranch ?? rest) : `refs/heads/${rest}`);
            const ref = `${remote.name}/${found?.ref}`;
            return found && remote !== first ? { ...found, ref, name: nameFor(ref) } : found;
        }
        const matches = onFirst ? [onFirst] : [];
        for (const remote of others) {
            const match = await this.onRemote(remote, spec).catch((error) => {
                if (!(error instanceof RemoteFailure))
                    throw error;
                remote.options.log.warn(`Remote '${remote.name}' was not searched for ${quoted(spec)}. ${messageOf(error)}`);
            });
            if (match)
                matches.push(match);
        }
        if (matches.length <= 1 || matches[0]?.remote?.name === 'origin')
            return matches[0];
        const names = matches.map((match) => `${match.remote?.name}/${shortRefName(spec)}`);
        throw badInput(input, `${quoted(spec)} is on several remotes. Write one of ${names.join(', ')}, or set checkout.defaultRemote.`);
    }
    async local(revision) {
        const { repository } = this.source;
        if (!repository)
            return undefined;
        const git = repository.git.at(repository.layout.gitDir);
        const commit = await resolveCommit(git, revision);
        if (!commit)
            return undefined;
        const symbolic = await git.lines(['rev-parse', '--verify', '--quiet', '--symbolic-full-name', revision], {
            accept: [1, 128],
        });
        const fullRef = symbolic.find((name) => name.startsWith('refs/'));
        if (!fullRef)
            return commitOnly(commit);
        const ref = shortRefName(fullRef);
        const isStaleCopy = fullRef.startsWith('refs/heads/')
            ? this.options.isLeftoverBranch(ref)
            : this.namedRemote(fullRef) !== undefined;
        return isStaleCopy && !REVISION.test(revision) ? undefined : { name: nameFor(ref), ref, commit, fullRef };
    }
    async glob(spec) {
        const [remote, pattern] = this.namedRemote(spec) ?? [this.source.remotes[0], spec];
        const matchers = await Promise.all(candidates(pattern).slice(0, 2).map(globMatcher));
        const matching = (listing, from) => [...listing.refs.keys()]
            .filter((name) => isValidRefName(name) && matchers.some((matches) => matches(name)))
            .map((name) => described(name, listing, from))
            .sort((a, b) => byVersion(a.ref, b.ref));
        const onRemote = remote ? matching(await this.listing(remote, needsEveryRef(pattern)), remote) : [];
        if (onRemote.length > 0 || !this.source.repository || this.source.repository.isStore)
            return onRemote;
        return matching(await this.localListing('refs/heads/'));
    }
    async listing(remote, everything = false) {
        if (this.options.fetch)
            return remote.list(everything || this.listEverything);
        return this.localListing(`refs/remotes/${remote.name}/`);
    }
    /** The branches below `prefix`, and the tags, as a remote would list them. */
    async localListing(prefix) {
        const listing = { refs: new Map(), peeled: new Map(), complete: true };
        const git = this.source.repository?.git;
        if (!git)
            return listing;
        for (const [name, oid] of await readRefs(git, [prefix, 'refs/tags/']))
            listing.refs.set(name.replace(prefix, 'refs/heads/'), oid);
        for (const line of await git.lines(['show-ref', '--tags', '--dereference'], { accept: [1] })) {
            const [oid = '', name = ''] = line.split(' ');
            if (name.endsWith('^{}'))
                listing.peeled.set(name.slice(0, -3), oid);
        }
        return listing;
    }
}
/** Refuses commits that are neither here nor fetchable. */
async function requireLocalCommits(source, refs) {
    const local = refs.filter((ref) => !ref.remote && !ref.fullRef);
    const here = source.repository &&
        (await existingCommits(source.repository.git, local.map((ref) => ref.commit)));
    const absent = local.find((ref) => !here?.has(ref.commit));
    if (absent)
        throw badInput('ref', `the commit ${absent.commit} is not in this repository, and there is no remote to fetch it from.`);
}

;// CONCATENATED MODULE: ./src/repository/ref-list.ts






/** One name per worktree, also where the file system folds case. */
function withDistinctNames(refs) {
    const byName = new Map();
    const taken = new Set(refs.filter((ref) => ref.chosen).map((ref) => ref.name.toLowerCase()));
    const identity = (ref) => `${ref.remote?.name} ${ref.fullRef ?? ref.commit}`;
    for (const { chosen, ...ref } of refs) {
        const twin = byName.get(ref.name.toLowerCase());
        if (twin && identity(twin) === identity(ref) && twin.name === ref.name)
            continue;
        if (twin && chosen) {
            throw badInput('ref', `the name ${quoted(ref.name)} is given to both ${quoted(twin.ref)} and ${quoted(ref.ref)}. Name them apart.`);
        }
        const name = !chosen && (twin || taken.has(ref.name.toLowerCase())) ? hashedName(ref.ref, identity(ref)) : ref.name;
        byName.set(name.toLowerCase(), { ...ref, name });
    }
    return [...byName.values()];
}
/** `main,dev` is two refs, unless a branch has that very name. */
async function resolveWithCommas(resolver, spec) {
    try {
        return await resolver.resolve(spec);
    }
    catch (error) {
        const parts = spec.split(',').filter(Boolean);
        if (!(error instanceof UsageError) || parts.length < 2 || !parts.every(isValidRefName))
            throw error;
        const found = [];
        for (const part of parts)
            found.push(...(await resolver.resolve(part)));
        return found;
    }
}
/** Expands the whole `ref` input: in the order written, each glob in version order, less the exclusions. */
async function resolveRefList(resolver, requests, limit) {
    resolver.listEverything ||= requests.some(({ spec }) => needsEveryRef(spec));
    const exclusions = await Promise.all(requests
        .filter((request) => request.exclude)
        .map(({ spec }) => globMatcher(spec.replace(/^origin\//, ''))));
    const isExcluded = ({ ref, fullRef = ref }) => exclusions.some((matches) => matches(ref) || matches(fullRef) || matches(shortRefName(fullRef)));
    const refs = [];
    for (const { spec, name } of requests.filter((request) => !request.exclude)) {
        const found = spec
            ? await resolveWithCommas(resolver, spec)
            : [await resolver.defaultRef()].flatMap((ref) => ref ?? []);
        if (found.length === 0)
            throw badInput('ref', "it is empty and there is no default branch. Name a ref, or start one with 'orphan'.");
        const kept = found.filter((ref) => !isExcluded(ref));
        if (name && kept.length > 1) {
            throw badInput('ref', `${quoted(spec)} matches ${text_plural(kept.length, 'ref')}, which cannot share the name ${quoted(name)}. Drop the name.`);
        }
        for (const ref of kept)
            refs.push({ ...ref, name: name ?? ref.name, chosen: name !== undefined });
    }
    if (refs.length === 0)
        throw badInput('ref', "the lines that start with '!' exclude every ref. Loosen them, or add a ref.");
    const distinct = withDistinctNames(refs);
    if (distinct.length > limit) {
        throw badInput('ref', `it names ${text_plural(distinct.length, 'ref')}, and the limit is ${limit}. Narrow it, or spread it with 'matrix' and 'shards'.`);
    }
    return distinct;
}

;// CONCATENATED MODULE: ./src/commands/sources.ts
















/* From a command's options to the repositories, refs and worktrees that it works on. */
/** The folder below `root` for the stores that only this runner uses. */
const PRIVATE_STORES = '.stores';
/** On the command line, the main worktree of the repository that we are in stands for the workspace. */
function rootBase({ host, options }) {
    const layout = host.side === 'cli'
        ? repositoryAround(external_node_path_default().resolve(host.workspace, options.repositoryPath ?? '.'))
        : undefined;
    if (!layout || options.store)
        return layout?.workTree ?? host.workspace;
    return external_node_path_default().basename(layout.commonDir) === '.git' ? external_node_path_default().dirname(layout.commonDir) : layout.commonDir;
}
function rootOf(context) {
    if (context.options.root)
        return realPath(context.resolve(context.options.root));
    const sibling = `${rootBase(context)}.worktrees`;
    const { RUNNER_TEMP } = context.host.env;
    return realPath(RUNNER_TEMP && !isWritable(sibling) ? external_node_path_default().join(RUNNER_TEMP, 'worktrees') : sibling);
}
function locateOptions(context) {
    const { host, options, credentials, locking } = context;
    const absolute = (file) => file && realPath(context.resolve(file));
    return {
        ...jobSource(host, options),
        workspace: host.workspace,
        searchUpwards: host.side === 'cli',
        store: absolute(options.store),
        repositoryPath: absolute(options.repositoryPath),
        worktreePath: absolute(options.path),
        privateStore: () => external_node_path_default().join(rootOf(context), PRIVATE_STORES),
        setSafeDirectory: options.setSafeDirectory ?? context.inCi,
        showProgress: options.showProgress,
        credentials,
        locking,
    };
}
async function openSource(context) {
    await context.credentials.prepare(() => context.tempDir());
    const source = await locate(locateOptions(context));
    context.credentials.usesSsh =
        source.remotes[0] !== undefined && parseAddress(source.remotes[0].url).transport === 'ssh';
    return source;
}
/** Lets the job's later steps leave out `store` and `repository`. */
function rememberRepository(context, commonDir) {
    jobList(context.host.job, 'repositories').add([commonDir]);
}
async function openKnown(context, commonDirs) {
    const layouts = [...new Set(commonDirs)].flatMap((commonDir) => repositoryAt(commonDir) ?? []);
    return Promise.all(layouts.map(async (layout) => sourceOf(await Repository.open(layout, context.locking), locateOptions(context))));
}
/** The repositories that exist for a command: the one it names, or else the usual one and all that the job has used. */
async function openSources(context) {
    const { host, options } = context;
    const isNamed = options.store || options.repositoryPath || jobSource(host, options).url;
    const used = isNamed ? [] : jobList(host.job, 'repositories').read();
    const usual = await openSource(context).catch((error) => {
        if (used.length === 0 || !(error instanceof UsageError))
            throw error;
    });
    const others = await openKnown(context, used.filter((commonDir) => commonDir !== usual?.commonDir));
    return [...(usual?.repository ? [usual] : []), ...others];
}
/** Every worktree of those repositories, after mending what killed runs left. */
async function allWorktrees(context) {
    const repositories = (await openSources(context)).flatMap((source) => source.repository ?? []);
    const read = async (repository) => context.options.dryRun ? readWorktrees(repository) : mend(repository);
    return (await Promise.all(repositories.map(read))).flat();
}
async function selected(context) {
    const all = await allWorktrees(context);
    return {
        worktrees: await selectWorktrees(context.session, all, context.options.worktree ?? [], context.host.workspace),
        all,
    };
}
function resolverFor(context, source) {
    const { host, options, session } = context;
    const { jobUrl, trigger } = jobSource(host, options);
    const remote = jobUrl ? source.remotes.find(({ url }) => sameRepository(url, jobUrl)) : undefined;
    return new Resolver(source, {
        trigger: trigger && remote && { ...trigger, remote },
        fetch: options.fetch,
        isLeftoverBranch: (branch) => source.repository !== undefined && isLeftoverBranch(session, source.repository, branch),
    });
}
/** Checks what was resolved as well as what was typed, so that no spelling gets round the policy. */
function refuseForks({ host, options }, refs) {
    const fork = options.allowUnsafePrCheckout ? undefined : forkBehindEvent(host.env);
    for (const { remote, fullRef, commit } of refs.filter((ref) => !ref.fromEvent)) {
        // Once a maintainer has merged or pushed it to a branch, the commit is this repository's own.
        const isPublished = remote !== undefined && /^refs\/(heads|tags)\//.test(fullRef ?? '');
        refuseForkCode(fork, { url: remote?.url, ref: fullRef, commit: isPublished ? undefined : commit });
    }
}
async function resolveRefs(context, source, resolver, requests, limit) {
    refuseForks(context, requests
        .filter(({ exclude }) => !exclude)
        .map(({ spec }) => ({ fullRef: spec || undefined, remote: spec ? source.remotes[0] : undefined })));
    const refs = await resolveRefList(resolver, requests.length > 0 ? requests : [{ spec: '' }], limit);
    refuseForks(context, refs);
    await requireLocalCommits(source, refs);
    return refs;
}

;// CONCATENATED MODULE: ./src/commands/prune.ts





















/** In milliseconds. `now` means everything, whatever the clocks' last digits say. */
function cutoffFor(seconds) {
    return seconds === 0 ? Infinity : Date.now() - seconds * 1000;
}
class Pruner {
    context;
    repository;
    reports = [];
    failures = [];
    cutoffs;
    constructor(context, repository) {
        this.context = context;
        this.repository = repository;
        const { expire } = context.options;
        this.cutoffs =
            expire === undefined ? defaultCutoffs() : { missing: cutoffFor(expire), idle: cutoffFor(expire) };
    }
    async prune(remote) {
        const { repository, context } = this;
        const { dryRun } = context.options;
        if (!dryRun)
            context.willChange(repository);
        if (!dryRun)
            reserve.release(repository);
        // First what frees space without needing any, so that backups can be written on a full disk.
        await this.dropLeftovers();
        const expired = await this.expireBackups();
        if (expired && repository.isStore && !dryRun)
            await this.tidy(() => this.collect(false));
        await this.reclaimWorktrees();
        if (repository.isStore)
            await this.tidy(() => this.shrinkStore(remote, expired));
        if (!dryRun && lstat(external_node_path_default().join(repository.stateDir, 'last-change-id')))
            reserve.restore(repository);
    }
    say(done, would, what) {
        this.context.log.info(`${this.context.options.dryRun ? would : done} ${what}`);
    }
    working() {
        return readWorktrees(this.repository).filter((worktree) => ['live', 'mine'].includes(tenure(this.context.session, worktree)));
    }
    /** Housekeeping that fails is worth a warning, not the job. */
    tidy(work) {
        return work().catch((error) => {
            if (error instanceof Cancelled)
                throw error;
            this.context.log.warn(`${this.repository.commonDir} was not made smaller. ${messageOf(error)}`);
        });
    }
    async dropLeftovers() {
        const { repository, context } = this;
        const parked = await trimPool(repository, this.cutoffs.idle, context.options.dryRun);
        if (parked > 0)
            this.say('Dropped', 'Would drop', `${text_plural(parked, 'parked worktree')}: idle`);
        const folder = artifactsFolder(repository);
        // A day's grace keeps one that another job is uploading.
        const before = Math.min(cutoffFor(context.options.backupExpire), Date.now() - 86_400_000);
        for (const artifact of listFolder(folder).map((name) => external_node_path_default().join(folder, name))) {
            if (!context.options.dryRun && (lstat(artifact)?.mtimeMs ?? Infinity) < before)
                await deleteTree(artifact);
        }
    }
    async expireBackups() {
        const { options, session } = this.context;
        const others = this.working().flatMap(({ owner }) => owner?.job && owner.job.key !== session.job?.key ? [owner.job.key] : []);
        const before = cutoffFor(options.backupExpire) / 1000;
        const expired = await expireBackups(this.repository, {
            before,
            maxTotalSize: options.backupMaxTotal,
            liveJobs: new Set(others),
            dryRun: options.dryRun,
        });
        for (const [why, words] of [
            ['age', 'older than backup-expire'],
            ['size', 'beyond backup-max-total'],
        ]) {
            const count = expired.filter((entry) => entry.why === why).length;
            if (count > 0)
                this.say('Expired', 'Would expire', `${text_plural(count, 'backup')}: ${words}`);
        }
        for (const { anchor } of expired)
            this.context.log.detail(`Backup ${anchor.id} of ${anchor.name}`);
        return expired.length > 0;
    }
    async reclaimWorktrees() {
        const { repository, cutoffs } = this;
        const { session, options, log } = this.context;
        const worktrees = options.dryRun ? readWorktrees(repository) : await mend(repository);
        for (const worktree of worktrees.slice(1)) {
            const why = whyPrunable(session, worktree, cutoffs);
            if (!why)
                log.detail(`Spared ${worktree.path}: ${worktree.lock === undefined ? tenure(session, worktree) : 'locked'}`);
            if (!why || !options.dryRun)
                continue;
            log.info(`Would remove ${worktree.path}: ${why}`);
            this.reports.push(reportOn(worktree, undefined, { outcome: 'removed', note: why, leftOut: [] }));
        }
        if (options.dryRun)
            return;
        await clearStaleRefLocks(repository);
        const reclaimed = await reclaim(session, worktrees, {
            cutoffs,
            reason: 'prune',
            others: worktrees,
            onFailure: (message) => this.failures.push(message),
        });
        for (const { worktree, why, saved } of reclaimed)
            this.reports.push(reportOn(worktree, undefined, { ...saved, outcome: 'removed', note: why }));
    }
    collect(repack) {
        const isBusy = (worktree) => tenure(this.context.session, worktree) === 'personal' && external_node_fs_default().existsSync(worktree.path);
        return collectGarbage(this.repository, {
            repack,
            jobsAreRunning: () => this.working().length > 0 || readWorktrees(this.repository).some(isBusy),
        });
    }
    async shrinkStore(origin, hasGarbage) {
        const { repository, cutoffs } = this;
        const { session, options, log } = this.context;
        const { dryRun } = options;
        const remote = origin && options.fetch ? new Remote({ ...origin.options, noRetries: true }) : undefined;
        await remote
            ?.list()
            .catch((error) => log.info(`Branches deleted on the remote were not looked for. ${messageOf(error)}`));
        const branches = await dropLeftoverBranches(session, repository, cutoffs.idle, dryRun);
        const refs = await dropUnusedRefs(repository, {
            before: cutoffs.idle / 1000,
            remote,
            jobsAreRunning: this.working().length > 0,
            dryRun,
        });
        const dropped = [...branches, ...refs];
        if (dropped.length > 0)
            this.say('Dropped', 'Would drop', `${text_plural(dropped.length, 'ref')}: idle, or deleted on the remote`);
        for (const ref of dropped)
            log.detail(ref);
        if (dryRun)
            return;
        const caches = await dropUnusedCaches(repository, cutoffs.idle);
        if (caches > 0)
            log.info(`Dropped ${text_plural(caches, 'submodule cache')}: idle`);
        if (!hasGarbage && dropped.length === 0 && !needsCollecting(repository))
            return;
        await this.collect(true);
        log.info(`Repacked ${repository.commonDir}`);
    }
}
async function prune(context) {
    const pruners = [];
    for (const { repository, remotes } of await openSources(context)) {
        const pruner = new Pruner(context, repository);
        pruners.push(pruner);
        await pruner.prune(remotes[0]);
    }
    const reports = pruners.flatMap((pruner) => pruner.reports);
    if (reports.length === 0)
        context.log.info('No worktree to prune');
    return {
        outputs: { removed: reports.map((report) => report.path) },
        reports: context.options.dryRun ? [] : reports,
        failures: pruners.flatMap((pruner) => pruner.failures),
    };
}

;// CONCATENATED MODULE: ./src/report/listing.ts




/** Terminal columns: combining marks take none, and East Asian characters and emoji two. */
function width(text) {
    const wide = text.match(/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu)?.length ?? 0;
    return [...text.replace(/\p{Mark}/gu, '')].length + wide;
}
/** Rows as lines with aligned columns. */
function aligned(rows) {
    const cells = rows.map((row) => row.map(printable));
    const widths = (cells[0] ?? []).map((_, column) => cells.reduce((most, row) => Math.max(most, width(row[column] ?? '')), 0));
    return cells.map((row) => row
        .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - width(cell)))
        .join('  ')
        .trimEnd());
}
function stateOf({ locked, reason, prunableReason, owner, main }) {
    const holder = owner &&
        { mine: 'this job', live: owner.job, dead: `ended: ${owner.job}`, kept: 'kept', personal: '', plain: '' }[owner.state];
    const parts = [
        main && 'main worktree',
        holder,
        locked && `locked${reason ? ` (${reason})` : ''}`,
        prunableReason && `prunable (${prunableReason})`,
    ];
    return parts.filter(Boolean).join(', ');
}
function listingLines(worktrees) {
    const row = (info) => info.bare
        ? [info.name, '', '(bare)', info.path, '']
        : [info.name, info.commit?.slice(0, 7) ?? '', info.branch ?? '(detached)', info.path, stateOf(info)];
    return worktrees.length > 0
        ? aligned([['NAME', 'COMMIT', 'BRANCH', 'PATH', 'STATE'], ...worktrees.map(row)])
        : [];
}
/** The format of `git worktree list --porcelain`. */
function porcelain(worktrees, terminator) {
    const zero = '0'.repeat(worktrees.find(({ commit }) => commit)?.commit?.length ?? 40);
    const quote = (reason) => terminator === '\n' && /[^ -~]|["\\]/.test(reason) ? cQuote(toBytePath(reason)) : reason;
    const record = ({ path, bare, commit, branch, locked, reason, prunableReason }) => [
        `worktree ${withSlashes(path)}`,
        ...(bare ? ['bare'] : [`HEAD ${commit ?? zero}`, branch ? `branch refs/heads/${branch}` : 'detached']),
        ...(locked ? [reason ? `locked ${quote(reason)}` : 'locked'] : []),
        ...(prunableReason
            ? [
                `prunable ${prunableReason === FOLDER_GONE ? 'gitdir file points to non-existent location' : quote(prunableReason)}`,
            ]
            : []),
        '',
    ];
    return worktrees
        .flatMap(record)
        .map((line) => line + terminator)
        .join('');
}

;// CONCATENATED MODULE: ./src/cli/backup-log/manage.ts















async function manage_list(selection, args, terminal) {
    if (args.some((arg) => arg !== '--json'))
        throw new UsageError('Usage: git backup-log [--worktree=<name>] list [--json]');
    const { worktree } = selection.choice;
    const all = await listBackups(selection.repository);
    const named = all.filter(({ name }) => name === worktree);
    const ids = worktree !== undefined && named.length === 0
        ? new Set(selection.folders().map(({ id }) => id))
        : undefined;
    const anchors = worktree === undefined ? all : ids ? all.filter(({ worktreeId }) => ids.has(worktreeId)) : named;
    const backups = anchors.map(({ id, changeId, time, name, reason, files, size }) => ({
        id,
        changeId,
        date: new Date(time * 1000).toISOString(),
        name,
        reason,
        files,
        size,
    }));
    if (args.includes('--json'))
        process.stdout.write(`${JSON.stringify(backups, undefined, 2)}\n`);
    else if (backups.length === 0)
        terminal.info('There are no backups.');
    else {
        const rows = backups.map(({ id, changeId, date, name, reason, files, size }) => [
            id,
            String(changeId),
            date.replace(/T(.{5}).*/, ' $1'),
            name,
            reason,
            String(files),
            formatSize(size),
        ]);
        terminal.table(aligned([['BACKUP', 'CHANGE-ID', 'DATE (UTC)', 'WORKTREE', 'MADE FOR', 'FILES', 'SIZE'], ...rows]));
    }
    return 0;
}
function expiryIn(args) {
    const joined = args.length === 2 && args[0] === '--expire' ? args.join('=') : (args[0] ?? '--expire=90 days');
    if (!joined.startsWith('--expire=') || args.length > (args[0] === '--expire' ? 2 : 1))
        throw new UsageError('Usage: git backup-log prune [--expire=<time>]');
    const text = joined.slice('--expire='.length);
    try {
        return /^@?\d{9,}$/.test(text) ? Number(text.replace('@', '')) : cutoffFor(duration()(text)) / 1000;
    }
    catch (error) {
        throw error instanceof Problem ? new UsageError(`--expire: ${error.message}`) : error;
    }
}
/** With no log chosen, it prunes every log of the repository. */
async function manage_prune(selection, args) {
    const { repository, choice, log } = selection;
    const before = expiryIn(args);
    const isChosen = Object.values(choice).some((value) => value !== undefined);
    const ids = choice.id ? [choice.id] : LOG_IDS.filter((id) => id !== 'gitdir');
    const files = isChosen ? selection.files(selection.folders(), ids) : allLogs(repository);
    const owners = isChosen
        ? choice.id || choice.path
            ? []
            : selection.folders().map(({ id }) => id)
        : (await listBackups(repository)).map(({ worktreeId }) => worktreeId);
    const { lines, backups } = await pruneLogs(repository, files, [...new Set(owners)], before);
    log.info(`Dropped ${text_plural(lines, 'line')} and ${text_plural(backups, 'backup')}.${backups > 0 ? ' Garbage collection will free their content.' : ''}`);
    return 0;
}
async function update(selection, args, origin) {
    const { repository, choice } = selection;
    const [file, ...hashes] = args[0] === '--' ? args.slice(1) : args;
    if (file === undefined || hashes.length !== 2)
        throw new UsageError('Usage: git backup-log update <path> <old-hash> <new-hash>');
    const path = toBytePath(file);
    if (!isSafePath(path))
        throw new UsageError(`${quoted(file)} is not a normalized path inside the worktree. Write it without '..', '.', '.git' or a leading '/'.`);
    const resolve = async (hash) => {
        const oid = isZero(hash)
            ? repository.zero
            : await repository.git.text(['rev-parse', '--verify', '--quiet', '--end-of-options', `${hash}^{blob}`], { accept: [1, 128] });
        if (!oid)
            throw new UsageError(`${quoted(hash)} is not a blob in this repository. Store the content with 'git hash-object -w' first.`);
        return oid;
    };
    const [oldOid, newOid] = [await resolve(hashes[0] ?? ''), await resolve(hashes[1] ?? '')];
    const [target] = selection.folders();
    if (oldOid === newOid || !target)
        return 0;
    if (target.removed !== undefined || !lstat(target.folder))
        throw new UsageError(`${quoted(choice.worktree ?? '')} has been removed, so its logs take no new lines.`);
    const size = [...(await describeObjects(repository.git, [oldOid, newOid])).values()].reduce((sum, object) => sum + object.size, 0);
    const files = isZero(oldOid)
        ? []
        : [{ path, mode: REGULAR, oid: oldOid, size, oldMode: 0, oldOid: repository.zero }];
    const content = {
        kind: 'guard',
        name: target.name ?? (target.id || 'main worktree'),
        reason: 'git backup-log update',
        ...emptyState(),
        files,
        commits: NO_COMMITS,
        leftOut: [],
    };
    const lines = { [choice.id ?? 'worktree']: [{ path, oldOid, newOid }] };
    await record(repository, new ObjectWriter(repository), {
        gitDir: target.folder,
        content,
        lines,
        holdLineBlobs: true,
        size,
        logFile: selection.files([target])[0],
        origin,
    });
    return 0;
}

;// CONCATENATED MODULE: ./src/cli/backup-log/selection.ts








const MAX_REPORTED = 20;
/** The logs that a command works on. */
class Selection {
    repository;
    choice;
    cwd;
    log;
    corrupt = 0;
    constructor(repository, choice, cwd, log) {
        this.repository = repository;
        this.choice = choice;
        this.cwd = cwd;
        this.log = log;
    }
    /** Live worktrees first, then removed ones from the newest. */
    allFolders() {
        const live = readWorktrees(this.repository).map(({ id, adminDir, name, path: folder }) => ({
            id,
            folder: adminDir,
            name,
            path: folder,
        }));
        return [...live, ...archivedLogs(this.repository).sort((a, b) => (b.removed ?? 0) - (a.removed ?? 0))];
    }
    /** A name stands for every worktree that had it. */
    folders() {
        const { repository, choice } = this;
        const { gitDir } = repository.layout;
        if (choice.worktree === undefined)
            return [{ id: worktreeIdOf(repository, gitDir), folder: gitDir }];
        const wanted = choice.worktree.replace(/[\\/]+$/, '');
        const absolute = realPath(external_node_path_default().resolve(this.cwd, wanted));
        const all = this.allFolders();
        const found = all.filter(({ id, name, path: folder }) => id === wanted ||
            name === wanted ||
            (folder && (samePath(folder, absolute) || external_node_path_default().basename(folder) === wanted)));
        if (found.length > 0)
            return found;
        throw new UsageError(`No worktree, live or removed, has logs under the name ${quoted(wanted)}.${suggestion(wanted, all.flatMap(({ name }) => name ?? []))} See 'git backup-log list'.`);
    }
    files(folders = this.folders(), ids = [this.choice.id ?? 'worktree']) {
        if (this.choice.path !== undefined)
            return [external_node_path_default().resolve(this.cwd, this.choice.path)];
        return [
            ...new Set(folders.flatMap(({ folder }) => ids.map((id) => logPath(this.repository, folder, id)))),
        ];
    }
    /** Each change has its lines in the order they were written. */
    *changes(files, newestFirst) {
        const onCorrupt = (file, offset) => {
            if (this.corrupt++ < MAX_REPORTED)
                this.log.warn(`${file}: skipped a corrupt or unsafe line at byte ${offset}. 'git backup-log prune' drops it.`);
        };
        for (const file of newestFirst ? files : files.toReversed()) {
            for (const change of changesIn(readLog(file, { newestFirst, onCorrupt })))
                yield newestFirst ? change.reverse() : change;
        }
    }
    /** A change id is unique in the repository, so it is also looked for in other worktrees' logs. */
    change(text) {
        if (!text || !/^\d+$/.test(text))
            throw new UsageError(`${text ? `${quoted(text)} is not a change id` : 'A change id is needed'}. 'git backup-log log' shows them.`);
        const find = (files) => {
            const found = [];
            for (const change of this.changes(files, false))
                if (change[0]?.changeId === Number(text))
                    found.push(change);
            return found.flat();
        };
        const chosen = this.files();
        const entries = find(chosen);
        const mayWiden = entries.length === 0 && this.choice.worktree === undefined;
        return mayWiden ? find(this.files(this.allFolders()).filter((file) => !chosen.includes(file))) : entries;
    }
}

;// CONCATENATED MODULE: ./src/backup/history.ts






/* Shows log entries through git's own diff machinery. */
const FIRST_BATCH_LINES = 64;
const MAX_BATCH_LINES = 8192;
/** `entries` are one change, oldest first. A log holds no modes. */
function asChanges(entries) {
    const mode = (oid) => (isZero(oid) ? 0 : REGULAR);
    return combined([], entries.map(({ path, oldOid, newOid }) => ({
        path,
        oldOid,
        oid: newOid,
        oldMode: mode(oldOid),
        mode: mode(newOid),
    })));
}
async function present(view, entries) {
    const found = new Set(await withContent(view.repository, entries));
    if (found.size < entries.length)
        view.onMissing(entries.length - found.size);
    return found;
}
function show(view, git, args, input) {
    return view.place(git).pipe(args, view.output, { input, accept: [1] });
}
/** Returns git's exit code, which `--exit-code` and `--quiet` make meaningful. */
async function showDiff(view, change) {
    const changes = asChanges([...(await present(view, change))]);
    return withTrees(view.repository, changes, (git, trees) => show(view, git, ['diff', ...view.options, ...trees, '--', ...view.pathspecs]));
}
/** Small at first, so that the first page comes at once. */
function* batchesOf(changes) {
    let [batch, lines, limit] = [[], 0, FIRST_BATCH_LINES];
    for (const change of changes) {
        batch.push(change);
        lines += change.length;
        if (lines < limit)
            continue;
        yield batch;
        [batch, lines, limit] = [[], 0, Math.min(limit * 4, MAX_BATCH_LINES)];
    }
    if (batch.length > 0)
        yield batch;
}
/** Turns each change into a throwaway commit whose subject is its id, and hands `git log` arguments for them to `use`. */
async function withCommits(view, batch, use) {
    const found = await present(view, batch.flat());
    const objects = new ScratchObjects(view.repository.hash);
    const commits = batch.flatMap((change) => {
        const entries = change.filter((entry) => found.has(entry));
        if (!entries[0])
            return [];
        const { author, changeId, zone } = entries[0];
        const [before, after] = treesOf(objects, asChanges(entries));
        return objects.commit(after, objects.commit(before, undefined, 'none <none> 0 +0000', ''), `${author} ${changeId} ${zone}`, String(changeId));
    });
    if (commits.length === 0)
        return undefined;
    // Without a filter, newer git also lists a change in which the pathspecs match nothing.
    const filter = view.options.some((option) => option.startsWith('--diff-filter'))
        ? []
        : ['--diff-filter=ADMRC'];
    const args = (more) => [
        'log',
        '--no-walk=unsorted',
        '--no-show-signature',
        '--format=Change-Id: %s%nDate: %ad',
        ...view.options,
        ...filter,
        ...more,
        '--stdin',
        '--',
        ...view.pathspecs,
    ];
    return withObjects(view.repository, objects, (git) => use(git.with({ config: [['log.follow', 'false']] }), args, linesOf(commits)));
}
async function showLog(view, changes) {
    for (const batch of batchesOf(changes))
        await withCommits(view, batch, (git, args, input) => show(view, git, args([]), input));
}
/** The first `count` changes that `showLog` would show. */
async function firstShown(view, changes, count) {
    const shown = [];
    for (const batch of batchesOf(changes)) {
        if (shown.length >= count)
            break;
        const ids = new Set();
        const visit = (line) => void (line.startsWith('\0') && ids.add(line.slice(1)));
        await withCommits({ ...view, onMissing: () => undefined }, batch, (git, args, input) => view.place(git).each(args(['--no-color', '--format=%x00%s']), '\n', visit, { input }));
        shown.push(...batch.filter((change) => ids.has(String(change[0]?.changeId))));
    }
    return shown.slice(0, count);
}

;// CONCATENATED MODULE: ./src/cli/backup-log/show.ts








/** Git's options that may have their value as the next argument. */
const TAKES_VALUE = /^(-[nSGOI]|--(since|after|until|before|date|max-count|diff-filter|author|word-diff-regex|src-prefix|dst-prefix))$/;
const CHOOSES_FORMAT = /^(-s|--no-patch|--raw|--name-only|--name-status|--summary|--compact-summary|--check|--\w*stat\b)/;
function separate(args) {
    const parts = { options: [], operands: [] };
    const rest = [...args];
    for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
        if (arg === '--')
            parts.operands.push(...rest.splice(0));
        else if (!arg.startsWith('-'))
            parts.operands.push(arg);
        else
            parts.options.push(TAKES_VALUE.test(arg) ? `${arg}${arg.startsWith('--') ? '=' : ''}${rest.shift() ?? ''}` : arg);
    }
    return parts;
}
/** Paths in this worktree's own logs start where the user is, as they do for git. */
function prefixOf({ repository, choice, cwd }) {
    const { workTree } = repository.layout;
    return workTree && choice.worktree === undefined && choice.id !== 'gitdir'
        ? withSlashes(external_node_path_default().relative(workTree, cwd))
        : '';
}
function show_viewOf(selection, options, pathspecs) {
    const { repository, cwd, log } = selection;
    const { gitDir, workTree } = repository.layout;
    return {
        repository,
        place: (git) => git.at(gitDir, workTree).with(prefixOf(selection) ? { cwd } : {}),
        options: [
            ...(hasColour(process.stdout) && !/^(false|never)$/.test(repository.config.get('color.ui') ?? '')
                ? ['--color=always']
                : []),
            ...options,
        ],
        pathspecs,
        output: process.stdout,
        onMissing: (count) => log.warn(`Skipped ${text_plural(count, 'line')} whose content is not in this repository.`),
    };
}
/** Drops lines that plain pathspecs cannot match, before git is asked about them. */
function lineFilter(selection, pathspecs) {
    if (pathspecs.length === 0 || pathspecs.some((spec) => /^:|[*?[\\]/.test(spec) || external_node_path_default().isAbsolute(spec)))
        return () => true;
    const wanted = pathspecs.map((spec) => toBytePath(external_node_path_default().posix.join(prefixOf(selection), spec)).replace(/\/$/, ''));
    return (entry) => wanted.some((spec) => spec === '.' || entry.path === spec || entry.path.startsWith(`${spec}/`));
}
async function log(selection, args) {
    const { options, operands } = separate(args);
    const isOurs = (option) => /^(--reverse$|-n?\d+$|--(max-count|since|after|until|before)=)/.test(option);
    const count = options.map((option) => /^(?:-n?|--max-count=)(\d+)$/.exec(option)?.[1]).findLast(Boolean);
    const dates = options.filter((option) => /^--(since|after|until|before)=/.test(option));
    const limits = dates.length > 0 ? await selection.repository.git.text(['rev-parse', ...dates]) : '';
    const [since, until] = [
        Number(/--max-age=(\d+)/.exec(limits)?.[1] ?? 0),
        Number(/--min-age=(\d+)/.exec(limits)?.[1] ?? Infinity),
    ];
    const reverse = options.includes('--reverse');
    const passed = options.filter((option) => !isOurs(option));
    const view = show_viewOf(selection, [...(passed.some((option) => CHOOSES_FORMAT.test(option)) ? [] : ['--patch']), ...passed], operands);
    const matches = lineFilter(selection, operands);
    let isEmpty = true;
    function* changes(newestFirst) {
        for (const change of selection.changes(selection.files(), newestFirst)) {
            isEmpty = false;
            const entries = change.filter((entry) => entry.changeId >= since && entry.changeId <= until && matches(entry));
            if (entries.length > 0)
                yield entries;
        }
    }
    const newest = count === undefined ? undefined : await firstShown(view, changes(true), Number(count));
    await showLog(view, newest ? (reverse ? newest.reverse() : newest) : changes(!reverse));
    if (isEmpty && process.stderr.isTTY)
        selection.log.info("This log is empty. 'git backup-log list' shows the backups of every worktree, and --worktree selects one.");
    return 0;
}
function requireChange(selection, id) {
    const change = selection.change(id);
    if (change.length === 0)
        throw new Failure(`There is no change ${id} in the ${selection.choice.path ?? selection.choice.id ?? 'worktree'} log. Try another --id.`);
    return change;
}
function diff(selection, args) {
    const { options, operands } = separate(args);
    return showDiff(show_viewOf(selection, options, operands.slice(1)), requireChange(selection, operands[0]));
}
async function cat(selection, args) {
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    const flags = args.slice(0, end).filter((arg) => arg.startsWith('-'));
    const [id, file, extra] = [
        ...args.slice(0, end).filter((arg) => !arg.startsWith('-')),
        ...args.slice(end + 1),
    ];
    if (!file || extra || flags.some((flag) => flag !== '--before' && flag !== '--hash'))
        throw new UsageError('Usage: git backup-log cat [--before] [--hash] <change-id> <path>');
    const change = requireChange(selection, id);
    const spellings = [
        toBytePath(external_node_path_default().posix.join(prefixOf(selection), withSlashes(file))),
        toBytePath(file),
        pathFromText(file),
    ];
    const entries = spellings
        .map((spelling) => change.filter((entry) => entry.path === spelling))
        .find((found) => found.length > 0);
    if (!entries)
        throw new Failure(`Change ${id} does not touch ${quoted(file)}. 'git backup-log diff --stat ${id}' lists its files.`);
    const before = flags.includes('--before');
    const oid = (before ? entries[0]?.oldOid : entries.at(-1)?.newOid) ?? '';
    if (flags.includes('--hash'))
        process.stdout.write(`${oid}\n`);
    else if (isZero(oid))
        throw new Failure(before
            ? `Change ${id} created ${quoted(file)}. Leave out --before.`
            : `Change ${id} deleted ${quoted(file)}. Add --before.`);
    else
        await selection.repository.git.pipe(['cat-file', 'blob', oid], process.stdout);
    return 0;
}

;// CONCATENATED MODULE: ./src/cli/backup-log/main.ts


















const BACKUP_LOG_HELP = `Usage: git backup-log [-C <folder>] [--id=<id> | --path=<file>] [--worktree=<name>] <command>

Commands:
  list [--json]                               Every backup, newest first
  log [<options>] [[--] <path>...]            Each change with its patch, newest first. Takes --since,
                                              --until, --reverse, -n, --date and git's diff options
  cat [--before] [--hash] <change-id> <path>  A file as it was after the change, or before it
  diff [<diff-options>] <change-id>           One change's patch
  prune [--expire=<time>]                     Drop old (default: 90 days) and invalid lines, and free
                                              their content. With no log chosen, in every log
  update <path> <old-hash> <new-hash>         Add a change

Choosing a log:
  --id=<id>          worktree (the default), index or gitdir
  --path=<file>      A log file
  --worktree=<name>  Another worktree's logs, live or removed, by name or path

Examples:
  git backup-log list
  git backup-log --worktree=main log --stat
  git backup-log cat --before 1766198400 src/app.c > src/app.c
  git backup-log --id=index log --since=yesterday -- src
`;
const SUBCOMMANDS = ['list', 'log', 'cat', 'diff', 'prune', 'update'];
/** Takes our own options out of the arguments, wherever they stand before `--`. */
function readChoice(argv) {
    const choice = {};
    const rest = [];
    const words = [...argv];
    let cwd = realPath('.');
    for (let word = words.shift(); word !== undefined; word = words.shift()) {
        const [, name, attached] = /^--(id|path|worktree)(?:=(.*))?$/s.exec(word) ?? [];
        if (word === '--')
            rest.push(word, ...words.splice(0));
        else if (word === '-C' && rest.length === 0)
            cwd = changeFolder(cwd, words.shift());
        else if (!name)
            rest.push(word);
        else {
            const value = attached ?? words.shift();
            if (!value)
                throw new UsageError(`--${name} needs a value.`);
            try {
                Object.assign(choice, { [name]: name === 'id' ? values_choice(LOG_IDS)(value) : value });
            }
            catch (error) {
                throw error instanceof Problem ? new UsageError(`--id: ${error.message}`) : error;
            }
        }
    }
    if (choice.path && (choice.id || choice.worktree))
        throw new UsageError('--path names the log by itself. Leave out --id and --worktree.');
    return { choice, cwd, rest };
}
/** Returns the exit code. */
async function backupLog(argv) {
    const { choice, cwd, rest } = readChoice(argv);
    const [command, ...args] = rest;
    const wantsHelp = command === 'help' || rest.slice(0, 2).some((word) => word === '-h' || word === '--help');
    if (!command || wantsHelp || command === '--version') {
        ;
        (command ? process.stdout : process.stderr).write(command === '--version' ? `git-backup-log ${VERSION}\n` : BACKUP_LOG_HELP);
        return command ? 0 : 2;
    }
    if (!SUBCOMMANDS.includes(command))
        throw new UsageError(`${quoted(command)} is not a command.${suggestion(command, SUBCOMMANDS)} See 'git backup-log -h'.`);
    if (choice.path && command !== 'update' && !external_node_fs_default().existsSync(external_node_path_default().resolve(cwd, choice.path)))
        throw new UsageError(`--path: there is no file ${quoted(choice.path)}.`);
    cancelOnSignals();
    await requireSupportedGit();
    const setting = await settingOf({ globals: ['-C', cwd], command, args });
    if (!setting)
        throw new UsageError(`${cwd} is not in a git repository that git trusts. Run this in one, or add -C.`);
    const terminal = new Terminal({ dataOnStdout: true });
    const { session, locking } = await plainContext(terminal, cwd);
    const repository = await Repository.open(setting.layout, {
        ...locking,
        label: `'git backup-log ${command}'`,
    });
    const selection = new Selection(repository, choice, cwd, terminal);
    if (command === 'list')
        return manage_list(selection, args, terminal);
    if (command === 'update')
        return update(selection, args, session.origin);
    return { log: log, cat: cat, diff: diff, prune: manage_prune }[command](selection, args);
}

;// CONCATENATED MODULE: ./src/commands/backup.ts




async function backup(context) {
    const { session, options, log } = context;
    if (!options.backup)
        throw badInput('backup', "it is false, so the 'backup' command would do nothing. Leave it out.");
    const handled = await eachWorktree(context, (await selected(context)).worktrees, async (worktree) => {
        const saved = await saveWorktree(session, worktree, 'backup');
        if (!saved.backup)
            log.info(`${worktree.name} has nothing to back up`);
        return { ...saved, outcome: 'kept' };
    });
    return { outputs: {}, ...handled };
}

;// CONCATENATED MODULE: ./src/commands/later-steps.ts










/*
 * What the job's later steps get: credentials, trust and the guard. It reaches them through their
 * environment and the job's temp folder, so no other job gets it, and it ends with the job.
 */
function stepFolder({ host }) {
    return host.job?.runner && external_node_path_default().join(host.job.runner.jobDir, `step-${host.step}`);
}
function configText(entries) {
    const block = ([key, value]) => {
        const [, section, subsection, variable] = /^([^.]+)\.(?:(.*)\.)?([^.]+)$/s.exec(key) ?? [];
        return `[${section}${subsection ? ` ${configQuote(subsection)}` : ''}]\n\t${variable} = ${configQuote(value)}\n`;
    };
    return entries.map(block).join('');
}
async function persistCredentials(context, folder, worktrees, remote) {
    const [secrets, scope] = [external_node_path_default().join(folder, 'credentials'), external_node_path_default().join(folder, 'config')];
    external_node_fs_default().writeFileSync(secrets, configText(await context.credentials.persistIn(folder, remote?.url)), {
        mode: 0o600,
    });
    const gitDirs = worktrees
        .map(({ adminDir }) => withSlashes(adminDir).replace(/[*?[\\]/g, '\\$&'))
        .flatMap((gitDir) => [gitDir, `${gitDir}/modules/`]);
    external_node_fs_default().writeFileSync(scope, configText(gitDirs.map((gitDir) => [`includeIf.gitdir:${gitDir}.path`, withSlashes(secrets)])));
    return ['include.path', withSlashes(scope)];
}
/** Older git reads `safe.directory` only from the global file. It is needed rarely, and taken back at the job's end. */
async function trust(context, folder, repository, worktrees) {
    if (!(context.options.setSafeDirectory ?? context.inCi))
        return;
    const isForeign = ({ path: top, adminDir }) => [repository.commonDir, top, adminDir].some(belongsToAnotherUser);
    for (const top of worktrees.filter(isForeign).map((worktree) => withSlashes(worktree.path))) {
        if (folder)
            external_node_fs_default().appendFileSync(external_node_path_default().join(makeFolder(folder), 'trusted'), `${top}\n`);
        await repository.git
            .run(['config', '--global', '--replace-all', '--fixed-value', 'safe.directory', top, top])
            .catch((error) => context.log.warn(`${top} could not be added to safe.directory. ${messageOf(error)}`));
    }
}
async function prepareLaterSteps(context, repository, worktrees, remote) {
    const { options, host, log } = context;
    const { laterSteps, env, cliEntry } = host;
    const folder = stepFolder(context);
    await trust(context, folder, repository, worktrees);
    if (!laterSteps || !folder)
        return;
    const config = [];
    if (options.persistCredentials)
        config.push(await persistCredentials(context, makeFolder(folder), worktrees, remote));
    else if (repository.isPartial && (options.filter || options.sparseCheckout || !repository.isStore)) {
        log.warn("This is a partial clone: git commands in later steps may need to fetch. If the repository is private, set 'persist-credentials: true'.");
    }
    if (options.guard && cliEntry) {
        const { backupInclude, backupExclude, backupMaxSize, lockTimeout } = options;
        installGuard(external_node_path_default().join(external_node_path_default().dirname(folder), 'guard'), { cliEntry, step: host.step, options: { backupInclude, backupExclude, backupMaxSize, lockTimeout } }, laterSteps, log);
        config.push(['core.backupLog', 'true']);
    }
    if (config.length === 0)
        return;
    // Entries that only this step's `env` set would leave a gap in the numbers, which is fatal to git.
    const earlier = Object.entries(env).filter(([name]) => /^GIT_CONFIG_(KEY|VALUE)_\d+$/.test(name));
    for (const [name, value] of [...earlier, ...Object.entries(configVariables(config, env))])
        laterSteps.setVariable(name, value ?? '');
}
/** Takes back what `prepareLaterSteps` gave. */
async function endLaterSteps(context) {
    const folder = stepFolder(context);
    if (!folder)
        return;
    const trusted = readLines(external_node_path_default().join(folder, 'trusted'));
    removeFolder(folder);
    for (const top of trusted)
        await new Git().run(['config', '--global', '--unset-all', '--fixed-value', 'safe.directory', top], {
            accept: [3, 4, 5, 128, 255],
        });
}

;// CONCATENATED MODULE: ./src/commands/cleanup.ts











const VERBS = { removed: 'Removed', recycled: 'Parked', kept: 'Kept' };
/** Adds the backups that the step's main part and the guard made, or on the command line those of the whole job. */
async function recallBackups({ session }, repository, scope) {
    // Some file systems round times down to two seconds.
    if (scope ? lastAnchoredAt(repository) < scope.started - 2000 : !session.job)
        return;
    for (const anchor of (await listBackups(repository)).reverse()) {
        if (scope ? anchor.step === session.step : anchor.job === session.job?.key)
            noteBackup(session, { repository, anchor });
    }
}
/** Ends one step's hold on its worktrees, or without `scope` the whole job's. */
async function cleanup(context, scope) {
    const { session, options, host, log } = context;
    await endLaterSteps(context);
    const guarded = options.guard ? jobList(host.job, 'guarded').read() : [];
    const sources = scope
        ? await openKnown(context, [...scope.repositories, ...guarded])
        : await openSources(context);
    const repositories = sources.flatMap((source) => source.repository ?? []);
    const failures = [];
    const despiteTrouble = async (work) => work.catch((error) => void failures.push(messageOf(error)));
    const all = [];
    for (const repository of repositories) {
        all.push(...((await despiteTrouble(mend(repository))) ?? []));
        await despiteTrouble(recallBackups(context, repository, scope));
    }
    const isDue = (worktree) => isOwn(session, worktree) && (!scope || worktree.owner?.step === session.step);
    const chosen = options.worktree && !scope ? await selectWorktrees(session, all, options.worktree, host.workspace) : all;
    const jobFailed = (options.jobStatus ?? (scope ? '' : (host.env.CI_JOB_STATUS ?? 'success'))) !== 'success';
    const handled = await eachWorktree(context, chosen.filter(isDue), async (worktree) => {
        if (!isDue(worktree))
            return undefined;
        const released = await release(session, worktree, { reason: 'cleanup', jobFailed, others: all });
        log.info(`${VERBS[released.outcome]} ${worktree.path}${released.note ? ` (${released.note})` : ''}`);
        return released;
    });
    for (const store of repositories.filter((repository) => repository.isStore)) {
        await mergeSmallPacks(store).catch((error) => log.detail(`Packs were not merged: ${messageOf(error)}`));
    }
    return {
        outputs: { removed: removedPaths(handled.reports) },
        reports: handled.reports,
        failures: [...failures, ...handled.failures],
    };
}

;// CONCATENATED MODULE: ./src/repository/history.ts





/** Bounds memory. A history longer than this counts as ending there, which at worst costs a fetch. */
const MAX_WALK = 50_000;
/** How much history each of these commits has here. */
async function historyDepths(repository, tips) {
    const shallow = repository.shallowCommits();
    const parents = new Map();
    const toWalk = tips.filter((tip) => !shallow.has(tip));
    const visit = (line) => {
        const [commit = '', ...rest] = line.split(' ');
        if (!shallow.has(commit))
            parents.set(commit, rest);
    };
    if (toWalk.length > 0) {
        await repository.git.each(['rev-list', '--parents', `--max-count=${MAX_WALK}`, '--stdin'], '\n', visit, {
            input: linesOf(toWalk),
        });
    }
    const depthOf = (tip) => {
        const seen = new Set([tip]);
        for (let levels = 1, generation = [tip];; levels++) {
            if (generation.some((commit) => !parents.has(commit)))
                return { levels, complete: false };
            generation = generation
                .flatMap((commit) => parents.get(commit) ?? [])
                .filter((commit) => !seen.has(commit) && seen.add(commit));
            if (generation.length === 0)
                return { levels, complete: true };
        }
    };
    return new Map(tips.map((tip) => [tip, depthOf(tip)]));
}
/** Those of `commits` that some ref, reflog or worktree already reaches. */
async function inExistingHistory(repository, commits) {
    const adminDirs = listFolder(external_node_path_default().join(repository.commonDir, 'worktrees')).map((id) => external_node_path_default().join(repository.commonDir, 'worktrees', id));
    const heads = [];
    for (const adminDir of adminDirs)
        heads.push((await readHeadLink(repository.git, adminDir).catch(() => undefined))?.commit ?? '');
    const reached = new Set();
    // `--all` would read the other worktrees itself, and die if one is being removed just then.
    const args = ['rev-list', '--single-worktree', '--ignore-missing', '--all', '--reflog', '--stdin'];
    const visit = (commit) => void (commits.has(commit) && reached.add(commit));
    await repository.git.each(args, '\n', visit, { input: linesOf(heads.filter(Boolean)) });
    return reached;
}
/**
 * Carries a fetch's changes to the shallow boundary over to the repository. A new cut through
 * history that was already there is dropped, which is why history never shrinks.
 */
async function mergeBoundary(repository, before, after) {
    const added = new Set([...after].filter((commit) => !before.has(commit)));
    const lifted = [...before].filter((commit) => !after.has(commit));
    if (added.size > 0 && before.size > 0)
        for (const commit of await inExistingHistory(repository, added))
            added.delete(commit);
    if (added.size === 0 && lifted.length === 0)
        return;
    const file = external_node_path_default().join(repository.commonDir, 'shallow');
    await withLockFile(file, repository.lockFiles, () => {
        const boundary = new Set([...repository.shallowCommits(), ...added]);
        for (const commit of lifted)
            boundary.delete(commit);
        if (boundary.size > 0)
            writeAtomically(file, linesOf([...boundary].sort()));
        else
            removeFile(file);
    });
}

;// CONCATENATED MODULE: ./src/repository/download.ts







/** A git folder that shares the repository's objects and config, and nothing else. */
function makeSideRepository(repository, folder, haves, shallow) {
    makeFolder(external_node_path_default().join(folder, 'refs'));
    const write = (name, content) => external_node_fs_default().writeFileSync(external_node_path_default().join(folder, name), content);
    const partialClone = repository.config.get('extensions.partialclone');
    write('HEAD', 'ref: refs/heads/none\n');
    write('config', `[include]\n\tpath = ${configQuote(withSlashes(external_node_path_default().join(repository.commonDir, 'config')))}\n` +
        `[core]\n\trepositoryformatversion = 1\n\tbare = true\n[extensions]\n\tobjectformat = ${repository.hash}\n` +
        (partialClone ? `\tpartialclone = ${configQuote(partialClone)}\n` : ''));
    write('packed-refs', linesOf(haves.map((oid, n) => `${oid} refs/have/${n}`)));
    if (shallow.size > 0)
        write('shallow', linesOf(shallow));
    return repository.git.at(folder).with({
        cwd: repository.mainWorktree ?? repository.commonDir,
        env: { GIT_OBJECT_DIRECTORY: external_node_path_default().join(repository.commonDir, 'objects') },
        // A pack arrives whole or not at all, and only a pack's download reports progress.
        config: [
            ['fetch.unpackLimit', '1'],
            ['fetch.writeCommitGraph', 'false'],
            ['fetch.prune', 'false'],
        ],
    });
}
/**
 * Fetches objects by id. Git runs in a side repository, so it holds no lock on the real one and
 * changes no ref, FETCH_HEAD or shallow boundary there. Call this under the `fetch` lock.
 */
async function download(repository, remote, request) {
    const { wants, haves, depth, filter } = request;
    const folder = repository.scratchPath();
    const before = repository.shallowCommits();
    const args = [
        'fetch',
        '--progress',
        '--no-tags',
        '--no-recurse-submodules',
        '--no-write-fetch-head',
        '--no-auto-gc',
    ];
    if (depth === Infinity && before.size > 0)
        args.push('--unshallow');
    else
        args.push(depth && depth < Infinity ? `--depth=${depth}` : '--update-shallow');
    if (filter)
        args.push(filter === 'none' ? '--no-filter' : `--filter=${filter}`);
    try {
        const git = makeSideRepository(repository, folder, haves, before);
        await remote.transfer(git, [...args, '--refmap=', '--stdin', '--', remote.target], linesOf(new Set(wants)));
        await mergeBoundary(repository, before, new Set(readLines(external_node_path_default().join(folder, 'shallow'))));
    }
    finally {
        removeFolder(folder);
    }
}

;// CONCATENATED MODULE: ./src/repository/fetch.ts











async function listWants(remote, refs, options) {
    const wants = refs.map(({ commit, fullRef, tagObject, fromEvent }) => ({
        oid: tagObject ?? commit,
        commit,
        fullRef,
        fromEvent,
        checkedOut: true,
    }));
    if (!options.allBranches && !options.allTags)
        return wants;
    const listing = await remote.list();
    const named = new Set(refs.filter((ref) => !ref.fromEvent).map((ref) => ref.fullRef));
    for (const [fullRef, oid] of listing.refs) {
        const comesAlong = fullRef.startsWith('refs/tags/')
            ? options.allTags
            : options.allBranches && fullRef.startsWith('refs/heads/');
        if (comesAlong && !named.has(fullRef))
            wants.push({ oid, commit: listing.peeled.get(fullRef) ?? oid, fullRef, checkedOut: false });
    }
    return wants;
}
/**
 * Those of `commits` that are here with their trees and history. Existing is not enough: a killed
 * fetch leaves commits without either. A store also demands a ref, as it may collect the rest.
 */
async function wholeCommits(repository, commits) {
    const existing = await existingCommits(repository.git, commits);
    if (existing.size === 0)
        return existing;
    const missing = repository.isPartial ? '--missing=allow-promisor' : '--missing=error';
    const check = repository.isStore ? [] : ['--objects', '--quiet', missing];
    const args = ['rev-list', ...check, '--stdin', '--single-worktree', '--not', '--all'];
    const { code, stdout } = await repository.git.run(args, { input: linesOf(existing), accept: [128] });
    const unreachable = new Set(stdout.toString().split('\n'));
    return new Set(code === 0 ? [...existing].filter((commit) => !unreachable.has(commit)) : []);
}
async function findLacking(repository, refs, wants, depth) {
    const tips = new Set(refs.values());
    const unknown = wants.filter((want) => !tips.has(want.oid) && want.oid === want.commit);
    const whole = await wholeCommits(repository, unknown.map((want) => want.commit));
    const isHere = (want) => tips.has(want.oid) || whole.has(want.oid);
    if (depth === 1 || repository.shallowCommits().size === 0)
        return wants.filter((want) => !isHere(want));
    if (depth === Infinity && wants.some((want) => !want.checkedOut))
        return wants;
    const depths = await historyDepths(repository, wants.filter((want) => want.checkedOut && isHere(want)).map((want) => want.commit));
    return wants.filter((want) => {
        const found = depths.get(want.commit);
        return !isHere(want) || (found && !found.complete && found.levels < depth);
    });
}
/** A full repository stays full, and a branch that moved keeps as much history as it had. */
async function depthToFetch(repository, copies, isEmpty, depth) {
    if (repository.shallowCommits().size === 0)
        return isEmpty ? depth : undefined;
    if (depth === Infinity)
        return depth;
    return [...(await historyDepths(repository, copies)).values()].reduce((most, { levels }) => Math.max(most, levels), depth);
}
/** In a partial store, a job that set no filter still gets every object of its history. */
async function fillGaps(repository, remote, commits) {
    const findGaps = async () => {
        const gaps = [];
        const visit = (line) => void (line.startsWith('?') && gaps.push(line.slice(1)));
        await repository.git.each(['rev-list', '--objects', '--quiet', '--missing=print', '--stdin'], '\n', visit, { input: linesOf(commits) });
        return gaps;
    };
    if ((await findGaps()).length === 0)
        return;
    await repository.lock('fetch', async () => {
        const wants = await findGaps();
        if (wants.length > 0)
            await download(repository, remote, { wants, haves: [], filter: 'none' });
    });
}
async function fetchFrom(repository, remote, wanted, options) {
    const wants = await listWants(remote, wanted, options);
    const readLocalRefs = () => readRefs(repository.git, ['refs/heads/', 'refs/remotes/', 'refs/tags/', PIN_PREFIX]);
    const record = (refs, downloaded) => recordWants(repository, remote, refs, {
        wants,
        downloaded,
        follows: repository.isStore || options.mirror === true,
        dropsTags: Boolean(options.mirror && options.allTags),
    });
    // Looking and pinning are one step, so that prune cannot come between them.
    const takeStock = () => repository.lock('bookkeeping', async () => {
        const refs = await readLocalRefs();
        const lacking = await findLacking(repository, refs, wants, options.depth);
        if (lacking.length === 0)
            await record(refs, new Set());
        return { refs, lacking };
    });
    const packs = () => listFolder(external_node_path_default().join(repository.commonDir, 'objects', 'pack')).join();
    const [packsBefore, wasBusy] = [packs(), repository.heldLocks('fetch').length > 0];
    const firstLook = await takeStock();
    if (firstLook.lacking.length === 0)
        return;
    await repository.lock('fetch', async () => {
        // Whoever held the lock before us may have fetched the same commits.
        const { refs, lacking } = wasBusy || packs() !== packsBefore ? await takeStock() : firstLook;
        if (lacking.length === 0)
            return;
        const head = (await readHeadLink(repository.git, repository.commonDir)).commit;
        const haves = [...new Set([...refs.values(), ...(head ? [head] : [])])];
        const copies = lacking.flatMap((want) => (want.fullRef?.startsWith('refs/heads/') && refs.get(localCopyOf(want.fullRef, remote) ?? '')) || []);
        const depth = await depthToFetch(repository, copies, haves.length === 0, options.depth);
        const filter = repository.isPartial
            ? (options.filter ?? (repository.isStore ? 'none' : undefined))
            : undefined;
        const oids = new Set(lacking.map((want) => want.oid));
        repository.log.info(`Fetching ${text_plural(oids.size, 'ref')} from ${redact(remote.url)}`);
        await download(repository, remote, { wants: [...oids], haves, depth, filter });
        await repository.lock('bookkeeping', async () => record(await readLocalRefs(), oids));
    });
}
/** Makes sure that the commits are here, with one fetch per remote, and none if they already are. */
async function fetchRefs(repository, refs, options) {
    for (const remote of new Set(refs.flatMap((ref) => ref.remote ?? []))) {
        const wanted = refs.filter((ref) => ref.remote === remote);
        await fetchFrom(repository, remote, wanted, options);
        if (repository.isStore && repository.isPartial && !options.filter)
            await fillGaps(repository, remote, wanted.map((ref) => ref.commit));
    }
}
/** Fetches those of these blobs that a partial clone lacks, in one request. */
async function fetchBlobs(repository, remote, blobs) {
    if (blobs.length === 0)
        return;
    const args = [
        'rev-list',
        '--objects',
        '--no-object-names',
        '--missing=allow-any',
        '--ignore-missing',
        '--stdin',
    ];
    const here = new Set(await repository.git.lines(args, { input: linesOf(blobs) }));
    const wants = blobs.filter((oid) => !here.has(oid));
    if (wants.length > 0)
        await repository.lock('fetch', () => download(repository, remote, { wants, haves: [], filter: 'blob:none' }));
}

;// CONCATENATED MODULE: ./src/repository/merge-base.ts



const DEPTHS = [16, 64, 256, 1024, 4096, Infinity];
/** The merge base, unless a cut in the history on either side could hide a better one. */
async function certainMergeBase(repository, base, tip) {
    const bases = await repository.git.lines(['merge-base', '--all', base, tip], { accept: [1] });
    const shallow = repository.shallowCommits();
    if (bases.length === 0 || shallow.size === 0)
        return bases[0];
    let isCut = false;
    await repository.git.each(['rev-list', base, tip, '--not', ...bases], '\n', (commit) => (isCut ||= shallow.has(commit)));
    return isCut ? undefined : bases[0];
}
/** Deepens step by step until each ref's merge base with `base` is known. Returns them by commit. */
async function fetchMergeBases(repository, base, refs, filter) {
    const found = new Map();
    let open = refs;
    for (const depth of [undefined, ...DEPTHS]) {
        // A commit that was found here may still be on the remote, with the history that we lack.
        const fetchable = (ref) => ref.remote || !repository.shallowCommits().has(ref.commit)
            ? ref
            : { ...ref, fullRef: undefined, remote: base.remote };
        if (depth)
            await fetchRefs(repository, [base, ...open.map(fetchable)], { depth, filter });
        for (const { commit } of open) {
            const mergeBase = await certainMergeBase(repository, base.commit, commit);
            if (mergeBase)
                found.set(commit, mergeBase);
        }
        open = open.filter((ref) => !found.has(ref.commit));
        if (open.length === 0)
            return found;
        if (repository.shallowCommits().size === 0)
            break;
    }
    throw badInput('merge-base', `${quoted(base.ref)} and ${quoted(open[0]?.ref ?? '')} share no history. Name a ref that they both come from.`);
}

;// CONCATENATED MODULE: ./src/worktree/fresh-start.ts



/* What earlier jobs leave in a store besides worktrees, and a hosted runner's job would never see. */
/** True for a job's first step in a repository that no other job or person is using. */
function startsAfresh(session, repository, worktrees) {
    const isInUse = (worktree) => ['mine', 'live', 'personal'].includes(tenure(session, worktree));
    const othersCreating = repository.heldLocks('create-').some((lock) => lock !== `create-${session.step}`);
    return session.job !== undefined && !othersCreating && !worktrees.some(isInUse);
}
/** Backs up and deletes the branches that no worktree holds, as actions/checkout does on a reused workspace. */
async function dropEarlierBranches(session, repository) {
    for (const ref of (await readRefs(repository.git, ['refs/heads/'])).keys()) {
        await dropBranch(session, repository, ref.slice('refs/heads/'.length), { reason: 'heal' });
    }
}

;// CONCATENATED MODULE: ./src/commands/create-plan.ts







const MAX_REFS = 1000;
/** The branch that `branch`, `reset-branch` or `orphan` asks for. */
function namedBranch({ branch, resetBranch, orphan, ref = [], path: folder, }) {
    if (orphan && resetBranch)
        throw badInput('orphan', "it cannot go with 'reset-branch'. Use one of the two.");
    const [input, given, mode] = orphan
        ? ['orphan', orphan, 'orphan']
        : ['reset-branch', resetBranch, 'reset'];
    if (!given)
        return branch ? { name: branch, mode: 'new', input: 'branch' } : undefined;
    if (given !== true && branch && branch !== given)
        throw badInput(input, `it names ${quoted(given)} while 'branch' names ${quoted(branch)}. Name one branch.`);
    const isNamed = given !== true || branch !== undefined;
    if (orphan && ref.length > (isNamed ? 0 : 1))
        throw badInput('ref', "an orphan branch starts from nothing. Leave out 'ref' or 'orphan'.");
    const name = given !== true
        ? given
        : (branch ?? ref[0]?.spec ?? (orphan && folder ? external_node_path_default().basename(external_node_path_default().resolve(folder)) : ''));
    if (!isValidBranchName(name))
        throw badInput(input, "it needs the branch's name. Write that in place of true, or in 'branch'.");
    return { name, mode, input };
}
/** Refuses inputs that contradict each other, before the network is used. */
function checkCreateOptions(options) {
    const named = namedBranch(options);
    if (options.detach && (named || options.track))
        throw badInput('detach', `it cannot go with '${named?.input ?? 'track'}'. Leave out one of the two.`);
    if (options.reason && !options.lock)
        throw badInput('reason', "it is the reason for a lock. Add 'lock: true'.");
    if (options.orphan && (options.track || options.mergeBase))
        throw badInput('orphan', "an orphan branch has no history, so 'track' and 'merge-base' cannot apply.");
    if (options.mergeBase && isGlob(options.mergeBase))
        throw badInput('merge-base', 'it takes one ref, not a glob.');
    if (options.guessRemote && !options.path && !options.ref)
        throw badInput('guess-remote', "it guesses from the folder's name. Add 'path'.");
    const outside = options.sparseCheckoutConeMode && options.sparseCheckout?.find((folder) => /^!|\*/.test(folder));
    if (outside)
        throw badInput('sparse-checkout', `${quoted(outside)} is a pattern, not a folder. Set 'sparse-checkout-cone-mode: false'.`);
}
function upstreamFor({ track }, source, name, { fullRef, remote, ref }) {
    const isBranch = fullRef?.startsWith('refs/heads/');
    if (track && !isBranch)
        throw badInput('track', `${quoted(ref)} is not a branch, so it cannot be an upstream. Leave out 'track'.`);
    const byDefault = remote !== undefined && source.repository?.config.get('branch.autosetupmerge') !== 'false';
    const isItself = !remote && fullRef === `refs/heads/${name}`;
    return fullRef && isBranch && !isItself && (track ?? byDefault)
        ? { remote: remote?.name ?? '.', merge: fullRef }
        : undefined;
}
/** As `git worktree add <path>`: the branch named like the folder, from the remote if asked to guess, else from the default ref. */
async function fromFolderName(context, source, resolver, name) {
    if (!isValidBranchName(name))
        throw badInput('path', `${quoted(name)} cannot name a branch. Add 'branch' or 'ref'.`);
    const guesses = context.options.guessRemote ?? source.repository?.config.isTrue('worktree.guessremote');
    const found = (guesses ? await resolver.remoteBranch(name) : undefined) ?? (await resolver.localBranch(name));
    refuseForks(context, found ? [found] : []);
    return found ?? (await resolveRefs(context, source, resolver, [], 1))[0];
}
/** Decides what each worktree will hold. It changes nothing. */
async function planTargets(context, source, resolver) {
    const { options } = context;
    const force = options.force !== 'false';
    const named = namedBranch(options);
    if (named?.mode === 'orphan')
        return [{ name: options.ref?.[0]?.name ?? nameFor(named.name), branch: { ...named, force } }];
    const isAttached = !(options.detach ?? !(options.track || options.guessRemote));
    const folder = options.path && context.resolve(options.path);
    // In a workflow, no ref means the triggering one, as it does for actions/checkout.
    const usesFolderName = folder &&
        !options.ref &&
        !named &&
        (options.guessRemote || (isAttached && context.host.side === 'cli' && folder !== context.host.workspace));
    if (usesFolderName) {
        const name = external_node_path_default().basename(folder);
        const resolved = await fromFolderName(context, source, resolver, name);
        const upstream = resolved.fullRef === `refs/heads/${name}` ? upstreamFor(options, source, name, resolved) : undefined;
        return [
            {
                name: nameFor(name),
                resolved,
                branch: isAttached ? { name, mode: 'follow', input: 'path', upstream, force } : undefined,
            },
        ];
    }
    const refs = await resolveRefs(context, source, resolver, options.ref ?? [], MAX_REFS);
    const single = named?.input ?? (folder && 'path');
    if (single && refs.length > 1) {
        throw badInput(single, `it is for one ref, and 'ref' names ${text_plural(refs.length, 'ref')}. ${named ? 'Use a step for each.' : "Use 'root' instead."}`);
    }
    return refs.map((resolved) => {
        const own = isAttached && resolved.fullRef?.startsWith('refs/heads/') ? shortRefName(resolved.fullRef) : undefined;
        const plan = named ??
            (own && isValidBranchName(own) ? { name: own, mode: 'follow', input: 'ref' } : undefined);
        const name = named && !options.ref?.[0]?.name ? nameFor(named.name) : resolved.name;
        const upstream = plan || options.track ? upstreamFor(options, source, plan?.name ?? '', resolved) : undefined;
        return { name, resolved, branch: plan && { ...plan, upstream, force } };
    });
}

;// CONCATENATED MODULE: ./src/worktree/placement.ts












function placement_refuse(place, problem) {
    return badInput(place.input, `${quoted(place.path)} ${problem}`);
}
function refuseInsideLiveJob(session, place) {
    const holder = liveJobAround(session, place.path);
    if (holder)
        throw placement_refuse(place, `is inside a worktree of ${holder}. Choose another path.`);
}
/** True for a folder with no file in or below it. A kill can also leave an empty `.git` file. */
function isVacant(folder) {
    return listFolder(folder).every((name) => {
        const stats = lstat(external_node_path_default().join(folder, name));
        return stats?.isDirectory() ? isVacant(external_node_path_default().join(folder, name)) : name === '.git' && stats?.size === 0;
    });
}
function checkReusable(session, worktree, place) {
    const state = tenure(session, worktree);
    if (state === 'live')
        return { kind: 'live', holder: holderOf(worktree) };
    if (hasLastingLock(worktree) && place.force !== 'locked') {
        throw placement_refuse(place, `is a worktree that is ${describeLock(worktree)}. Unlock it, or set 'force: locked'.`);
    }
    const isSomeones = worktree.id !== '' && (state === 'plain' || (state === 'personal' && session.job !== undefined));
    if (isSomeones && place.force === 'false') {
        throw placement_refuse(place, "is a worktree that someone else made. Choose another path, or set 'force: true' to back it up and take it over.");
    }
    return { kind: 'worktree', worktree };
}
/** The registered worktrees by path, for finding those whose folder cannot speak for them. */
function byPath(worktrees) {
    const map = new Map();
    for (const worktree of worktrees.filter(({ id, path: folder }) => id && folder)) {
        map.set(pathKey(worktree.path), [...(map.get(pathKey(worktree.path)) ?? []), worktree]);
    }
    return map;
}
/** Looks at the path, and refuses whatever is not ours to use. It changes nothing. */
function inspect(session, repository, commonDir, place, registered) {
    const stats = lstat(place.path);
    const main = repository?.mainWorktree;
    if (repository && main && samePath(place.path, main)) {
        if (place.input !== 'path')
            throw placement_refuse(place, "is the main worktree. Only 'path' may name it.");
        return checkReusable(session, readWorktree(repository, ''), place);
    }
    if (samePath(place.path, commonDir) || isInside(place.path, commonDir) || isInside(commonDir, place.path)) {
        throw placement_refuse(place, `overlaps the repository at ${commonDir}. Choose a path beside it.`);
    }
    refuseInsideLiveJob(session, place);
    if (stats?.isSymbolicLink())
        throw placement_refuse(place, 'is a symbolic link, and we never write through one. Name the real folder.');
    if (stats && !stats.isDirectory())
        throw placement_refuse(place, 'is a file. Choose another path.');
    if (!stats || isVacant(place.path))
        return { kind: 'nothing' };
    const adminDir = readGitFile(place.path);
    const isHere = repository && adminDir && samePath(external_node_path_default().dirname(adminDir), adminRoot(repository));
    const candidates = isHere ? [external_node_path_default().basename(adminDir)] : registered.map(({ id }) => id);
    const worktree = repository &&
        candidates
            .map((id) => readWorktree(repository, id))
            .find((one) => one && samePath(one.path, place.path) && presenceOf(one) === 'present');
    if (worktree)
        return checkReusable(session, worktree, place);
    if (adminDir && isOurId(external_node_path_default().basename(adminDir))) {
        if (!external_node_fs_default().existsSync(adminDir)) {
            // A job's own folders are its to heal. Elsewhere, a person may only have moved their clone.
            const isJobsFolder = session.job &&
                (place.input === 'root' ||
                    samePath(place.path, session.workspace ?? '') ||
                    isInside(place.path, session.workspace ?? ''));
            if (isHere || isJobsFolder || place.force !== 'false')
                return { kind: 'orphan' };
            throw placement_refuse(place, `is a worktree whose repository is gone from ${adminDir}. Run 'repair' on it, or set 'force: true' to back it up and take it over.`);
        }
        const owner = readOwner(adminDir);
        const state = tenureOf(owner, session.job);
        if (state === 'live')
            return { kind: 'live', holder: owner?.job?.label ?? 'another job' };
        if (!isHere && (state === 'dead' || state === 'kept'))
            return { kind: 'other-repository', adminDir };
    }
    if (isHere)
        throw placement_refuse(place, "is a worktree that was moved or copied here by hand. Run 'repair' on it, or choose another path.");
    const what = adminDir
        ? `is a worktree of another repository, ${commonDirOf(adminDir)}`
        : 'holds files that are not a worktree of this repository';
    throw placement_refuse(place, `${what}. They are left alone, even with 'force'. Choose another path, or empty it.`);
}
/** Refuses an entry that is registered at the path, has no folder, and may not be dropped. */
function checkStaleEntries(session, place, registered) {
    const isDroppable = (entry) => {
        const state = tenure(session, entry);
        return (presenceOf(entry) === 'missing' &&
            state !== 'live' &&
            (state !== 'kept' || isInView(entry.owner, entry.path)));
    };
    const stale = registered.filter(isDroppable);
    const locked = stale.find(hasLastingLock);
    if (locked && place.force !== 'locked') {
        throw placement_refuse(place, `is registered as a worktree that is missing but ${describeLock(locked)}. Unlock it, or set 'force: locked'.`);
    }
    return stale;
}

;// CONCATENATED MODULE: ./src/worktree/files.ts








/* Writing a commit's files into a folder, and clearing what was there. Callers have made the backup. */
/** Repeats a command once after opening read-only folders, as Go's module cache and Bazel leave them. */
async function despiteReadOnlyFolders(git, args) {
    const attempt = async () => {
        const stderr = await git.each(args, '\n', () => undefined);
        // Git only warns when it cannot delete a file.
        if (/unable to (unlink|rmdir).*Permission denied/.test(stderr))
            throw new GitError(args[0] ?? '', 1, stderr);
    };
    await attempt().catch((error) => {
        if (!(error instanceof GitError) || !error.stderr.includes('Permission denied'))
            throw error;
        makeFoldersWritable(git.cwd ?? '');
        return attempt();
    });
}
/** Makes the index and files those of `commit`, or of nothing. Only what differs is written. */
async function checkOut(git, commit, workers) {
    const tree = commit ?? (await emptyTree(git));
    const parallel = git.with({ config: [['checkout.workers', String(workers)]] });
    await despiteReadOnlyFolders(parallel, ['read-tree', '-u', '--reset', '--no-recurse-submodules', tree]);
}
async function dropUntracked(git, options) {
    const pattern = (folder) => `/${withSlashes(external_node_path_default().relative(git.cwd ?? '', folder)).replace(/[*?[\\ !#]/g, '\\$&')}`;
    const exclusions = options.spare.map((folder) => `--exclude=${pattern(folder)}`);
    await despiteReadOnlyFolders(git, ['clean', options.ignoredToo ? '-ffdxq' : '-ffdq', ...exclusions]);
}
/** A checkout leaves flagged files as they are. `status` saves a look at the index. */
async function clearIndexFlags(git, status) {
    const flagged = new Set(status?.flags.filter(({ flag }) => flag !== 'intent-to-add').map((entry) => entry.path));
    if (!status)
        await git.each(['ls-files', '-v', '-z'], '\0', (record) => void (/^[hSs]/.test(record) && flagged.add(record.slice(2))));
    for (const option of flagged.size > 0 ? ['--no-assume-unchanged', '--no-skip-worktree'] : []) {
        await git.run(['update-index', option, '-z', '--stdin'], { input: nulSeparated([...flagged]) });
    }
}
/** Ends any half-done merge, rebase or bisect. */
async function clearOperations(git, gitDir, usesReftable) {
    for (const name of listFolder(gitDir)) {
        const isState = OPERATION_STATE.includes(name) || /^(BISECT_\w+|AUTO_MERGE|MERGE_RR|ORIG_HEAD)$/.test(name);
        if (isState)
            removeFolder(external_node_path_default().join(gitDir, name));
    }
    if (!usesReftable)
        return;
    const input = ['CHERRY_PICK_HEAD', 'REVERT_HEAD', 'REBASE_HEAD', 'AUTO_MERGE']
        .map((ref) => `delete ${ref}\n`)
        .join('');
    await git.run(['update-ref', '--no-deref', '--stdin'], { input });
}

;// CONCATENATED MODULE: ./src/worktree/sparse.ts





/** The patterns that `git sparse-checkout set` writes for these folders. */
function conePatterns(folders) {
    const wanted = new Set(folders.map((folder) => external_node_path_default().posix.normalize(`/${folder}/`).slice(1, -1)).filter(Boolean));
    const whole = [...wanted].filter((folder) => !ancestorsOf(folder).some((above) => wanted.has(above)));
    const escaped = (folder) => folder.replace(/[*?[\\]/g, '\\$&');
    const parents = [...new Set(whole.flatMap(ancestorsOf))].sort().map(escaped);
    return [
        '/*',
        '!/*/',
        ...parents.flatMap((folder) => [`/${folder}/`, `!/${folder}/*/`]),
        ...whole.sort().map((folder) => `/${escaped(folder)}/`),
    ];
}
/** Lets each worktree have config of its own. */
async function enableWorktreeConfig(repository) {
    if (repository.config.isTrue('extensions.worktreeconfig'))
        return;
    const [shared, own] = ['config', 'config.worktree'].map((name) => [
        'config',
        '--file',
        external_node_path_default().join(repository.commonDir, name),
    ]);
    // Once the extension is on, these two would apply to every worktree.
    await repository.lock('bookkeeping', async () => {
        for (const key of ['core.bare', 'core.worktree']) {
            const value = await repository.git.text([...shared, '--get', key], { accept: [1] });
            if (!value || value === 'false')
                continue;
            await repository.git.run([...own, key, value]);
            await repository.git.run([...shared, '--unset', key]);
        }
    });
    await repository.configure({ 'extensions.worktreeConfig': 'true' });
}
/** Makes one worktree sparse or full, without touching any other. It takes effect at the next checkout. */
function setSparse(worktree, sparse) {
    return setSparseLines(worktree, sparse && { cone: sparse.cone, lines: sparse.cone ? conePatterns(sparse.patterns) : sparse.patterns });
}
async function setSparseLines(worktree, sparse) {
    const { repository, adminDir } = worktree;
    const patternFile = external_node_path_default().join(adminDir, 'info', 'sparse-checkout');
    const wasSparse = external_node_fs_default().existsSync(patternFile);
    if (!sparse && !(wasSparse && isMain(worktree)))
        return removeFile(patternFile);
    await enableWorktreeConfig(repository);
    const settings = { sparseCheckout: Boolean(sparse), sparseCheckoutCone: sparse?.cone ?? false };
    for (const [key, value] of Object.entries(settings)) {
        await repository.git.run([
            'config',
            '--file',
            external_node_path_default().join(adminDir, 'config.worktree'),
            `core.${key}`,
            String(value),
        ]);
    }
    if (!sparse)
        return removeFile(patternFile);
    makeFolder(external_node_path_default().dirname(patternFile));
    external_node_fs_default().writeFileSync(patternFile, `${sparse.lines.join('\n')}\n`);
}

;// CONCATENATED MODULE: ./src/worktree/submodules.ts

























const DEFAULT_BRANCH = 'worktreeaction.defaultbranch';
/** Empties the folders of the submodules that `keep` does not name, and drops their git folders. */
async function dropSubmodules(git, gitDir, before, keep) {
    const folder = new Folder(git.cwd ?? '');
    const linked = await readGitlinks(git);
    for (const file of before) {
        if (keep.some((submodule) => submodule.path === file) || !folder.isRealFolder(toBytePath(file)))
            continue;
        // Where the commit now has plain files under that path, only the link to the old repository must go.
        const isPlainNow = !linked.has(file) && (await git.text(['--literal-pathspecs', 'ls-files', '--', file])) !== '';
        await deleteTree(external_node_path_default().join(folder.root, file, isPlainNow ? '.git' : ''));
        if (linked.has(file))
            makeFolder(external_node_path_default().join(folder.root, file));
    }
    const visit = (name) => {
        if (keep.some((submodule) => submodule.name === name))
            return;
        const moduleDir = external_node_path_default().join(gitDir, 'modules', name);
        if (!keep.some((submodule) => !name || submodule.name.startsWith(`${name}/`)))
            return removeFolder(moduleDir);
        for (const entry of listFolder(moduleDir))
            visit(name ? `${name}/${entry}` : entry);
    };
    visit('');
}
class SubmoduleFiller {
    repository;
    options;
    caches = new Set();
    constructor(repository, options) {
        this.repository = repository;
        this.options = options;
    }
    async fillAll(outer, before) {
        const git = this.repository.git
            .at(outer.gitDir, outer.workTree)
            .with(this.options.credentials.gitSettings(outer.url));
        const submodules = await listSubmodules(git, outer.workTree, outer.url);
        await dropSubmodules(git, outer.gitDir, before, submodules);
        await mapInParallel(submodules, worktreesAtOnce, (submodule) => this.fill(outer, submodule));
    }
    async fetchIntoCache(outer, { url, commit, path: file }) {
        const { repository, options } = this;
        const gitDir = storePath(moduleCaches(repository), url);
        this.caches.add(external_node_path_default().basename(gitDir));
        const cache = (await openStore(gitDir, repository.locking)) ??
            (await createStore(gitDir, { url, hash: hashOf(commit) }, repository.locking));
        cache.scratchHome = repository.scratchHome;
        // A repository that is itself on this disk may have its submodules there too.
        const untrusted = parseAddress(outer.url).transport !== 'local';
        const remote = new Remote({ ...options, url, git: cache.git, log: repository.log, untrusted });
        try {
            await fetchRefs(cache, [{ commit, remote }], { ...options.fetch, filter: undefined });
            if (options.lfs)
                await fetchLfsObjects(cache, remote, [commit]);
            if (cache.config.get(DEFAULT_BRANCH) === undefined) {
                await cache.configure({
                    [DEFAULT_BRANCH]: shortRefName((await remote.list(true)).defaultBranch ?? ''),
                });
            }
        }
        catch (error) {
            throw error instanceof RemoteFailure ? new Failure(`Submodule ${file}: ${error.message}`) : error;
        }
        return cache;
    }
    /** Starts the git folder afresh, but for the index: with it, files that did not change are not written again. */
    async makeGitDir(git, inner, cache, commit) {
        const { gitDir, workTree, url } = inner;
        for (const name of listFolder(gitDir))
            if (name !== 'index' && name !== 'modules')
                removeFolder(external_node_path_default().join(gitDir, name));
        makeFolder(gitDir);
        const env = { GIT_WORK_TREE: undefined, GIT_DEFAULT_REF_FORMAT: 'files' };
        await git
            .with({ cwd: gitDir, env })
            .run(['init', '--quiet', '--bare', '--template=', `--object-format=${cache.hash}`]);
        makeOverlay(external_node_path_default().join(gitDir, 'objects'), external_node_path_default().join(cache.commonDir, 'objects'));
        const shallow = cache.shallowCommits();
        if (shallow.size > 0)
            external_node_fs_default().writeFileSync(external_node_path_default().join(gitDir, 'shallow'), linesOf(shallow));
        const config = external_node_fs_default().readFileSync(inner.configFile, 'utf8')
            .replace('bare = true', `bare = false\n\tlogallrefupdates = true\n\tworktree = ${configQuote(withSlashes(workTree))}`);
        external_node_fs_default().writeFileSync(inner.configFile, `${config}[gc]\n\tauto = 0\n[lfs]\n\tstorage = ${configQuote(withSlashes(external_node_path_default().join(cache.commonDir, 'lfs')))}\n` +
            `[remote "origin"]\n\turl = ${configQuote(withoutCredentials(url))}\n\tfetch = +refs/heads/*:refs/remotes/origin/*\n`);
        external_node_fs_default().writeFileSync(external_node_path_default().join(gitDir, 'HEAD'), `${commit}\n`);
        const comesAlong = this.options.fetch.allTags
            ? await readRefs(cache.git, ['refs/remotes/', 'refs/tags/'])
            : [];
        // The ref tells a backup that this commit is the remote's.
        await changeRefs(git, new Map([...comesAlong, ['refs/worktree-action/base', commit]]));
        await deleteTree(external_node_path_default().join(workTree, '.git'));
        external_node_fs_default().writeFileSync(external_node_path_default().join(workTree, '.git'), gitFileText(gitDir));
    }
    async fill(outer, submodule) {
        const { options } = this;
        const cache = await this.fetchIntoCache(outer, submodule);
        // `git submodule update --remote` would look for origin/HEAD, which is not fetched.
        const branch = submodule.branch === undefined ? cache.config.get(DEFAULT_BRANCH) : undefined;
        external_node_fs_default().appendFileSync(outer.configFile, `[submodule ${configQuote(submodule.name)}]\n\turl = ${configQuote(withoutCredentials(submodule.url))}\n\tactive = true\n` +
            (branch ? `\tbranch = ${configQuote(branch)}\n` : ''));
        const gitDir = external_node_path_default().join(outer.gitDir, 'modules', submodule.name);
        const inner = {
            gitDir,
            workTree: external_node_path_default().join(outer.workTree, submodule.path),
            url: submodule.url,
            configFile: external_node_path_default().join(gitDir, 'config'),
        };
        const git = withLfs(this.repository.git.at(gitDir, inner.workTree), options.lfs).with(options.credentials.gitSettings(inner.url));
        const isReused = listFolder(inner.workTree).length > 0;
        await this.makeGitDir(git, inner, cache, submodule.commit);
        const before = isReused ? [...(await readGitlinks(git)).keys()] : [];
        if (isReused) {
            await clearIndexFlags(git);
            await dropUntracked(git, { ignoredToo: options.clean, spare: [] });
        }
        if (options.lfs)
            await installLfs(git, gitDir);
        await checkOut(git, submodule.commit, 1);
        if (options.recursive)
            await this.fillAll(inner, before);
        else if (isReused)
            await dropSubmodules(git, gitDir, before, []);
    }
}
/** The main worktree's submodules are its owner's, with their own objects, so git updates them itself. */
async function updateInMain(worktree, url, options) {
    const git = withLfs(worktree.repository.git.at(worktree.adminDir, worktree.path), options.lfs).with(options.credentials.gitSettings(url));
    const recursive = options.recursive ? ['--recursive'] : [];
    // A depth would cut the history of submodules that are already there.
    const depth = options.fetch.depth < Infinity && !lstat(external_node_path_default().join(worktree.adminDir, 'modules'))
        ? [`--depth=${options.fetch.depth}`]
        : [];
    await git.run(['submodule', 'sync', ...recursive]);
    await git.run(['submodule', 'update', '--init', '--force', ...depth, ...recursive]);
    const deepen = options.fetch.depth === Infinity
        ? '; if $(git rev-parse --is-shallow-repository); then git fetch -q --unshallow; fi'
        : '';
    await git.run(['submodule', 'foreach', ...recursive, `git clean -ffdq${options.clean ? 'x' : ''}${deepen}`]);
}
/** Checks out a worktree's submodules. `before` are the ones it had. Returns the caches that it now depends on. */
async function fillSubmodules(worktree, url, before, options) {
    const { repository, adminDir } = worktree;
    if (isMain(worktree))
        return updateInMain(worktree, url, options).then(() => []);
    await enableWorktreeConfig(repository);
    const filler = new SubmoduleFiller(repository, options);
    await filler.fillAll({ gitDir: adminDir, workTree: worktree.path, url, configFile: external_node_path_default().join(adminDir, 'config.worktree') }, before);
    return [...filler.caches];
}

;// CONCATENATED MODULE: ./src/worktree/fill.ts







function gitFor(worktree, { lfs, remote, credentials }) {
    return withLfs(worktree.repository.git.at(worktree.adminDir, worktree.path), lfs).with(credentials.gitSettings(remote?.url));
}
/** `git status` reads these even where they are not checked out, and later steps may have no credentials. */
async function fetchRuleFiles({ repository, adminDir, path }, remote) {
    const blobs = [];
    const visit = (record) => void (record.startsWith('S 100') && blobs.push(record.split(' ')[2] ?? ''));
    await repository.git
        .at(adminDir, path)
        .each(['ls-files', '--stage', '-t', '-z', '*.gitignore', '*.gitattributes'], '\0', visit);
    await fetchBlobs(repository, remote, blobs);
}
const NEEDED_THE_NETWORK = /promisor remote|smudge filter lfs failed|git-lfs filter-process/;
/** Writes a commit's files and submodules. `submodulesBefore` are those it had. Returns the caches that it depends on. */
async function fill(worktree, commit, options, submodulesBefore = []) {
    const { remote, submodules, workers } = options;
    await setSparse(worktree, options.sparse);
    if (!options.checkout)
        return [];
    const attempt = () => checkOut(gitFor(worktree, options), commit, workers);
    await attempt().catch((error) => {
        if (!remote || !(error instanceof GitError) || !NEEDED_THE_NETWORK.test(error.stderr))
            throw error;
        return remote.withRetries(attempt);
    });
    if (remote && options.sparse && worktree.repository.isPartial)
        await fetchRuleFiles(worktree, remote);
    if (submodules)
        return fillSubmodules(worktree, remote?.url ?? worktree.repository.mainWorktree ?? worktree.repository.commonDir, submodulesBefore, submodules);
    if (submodulesBefore.length > 0 && !isMain(worktree))
        await dropSubmodules(gitFor(worktree, options), worktree.adminDir, submodulesBefore, []);
    return [];
}

;// CONCATENATED MODULE: ./src/worktree/reuse.ts
















/** What an earlier job may have left in the admin folder. The main worktree's is the repository, and stays. */
async function forgetEarlierJob(git, worktree) {
    const { adminDir, repository } = worktree;
    await clearOperations(git, adminDir, repository.usesReftable);
    if (isMain(worktree))
        return;
    forgetPristine(worktree);
    removeFile(external_node_path_default().join(adminDir, 'config.worktree'));
    if (repository.usesReftable)
        await git.run(['reflog', 'expire', '--expire=all', 'HEAD'], { accept: [1, 128, 255] });
    else
        for (const name of ['logs', 'refs'])
            removeFolder(external_node_path_default().join(adminDir, name));
    if (!readGitFile(worktree.path))
        external_node_fs_default().writeFileSync(external_node_path_default().join(worktree.path, '.git'), gitFileText(adminDir));
}
/** Git rewrites only files whose blob differs, which is not enough when the way to write them does. */
async function needsEveryFileRewritten(git, worktree, before, { commit, options }) {
    if (!options.checkout || (worktree.owner ? Boolean(worktree.owner.lfs) !== options.lfs : options.lfs))
        return true;
    if (!before || !commit || before === commit)
        return false;
    return !(await git.test(['diff-tree', '-r', '--quiet', before, commit, '--', '*.gitattributes']));
}
async function overwrite(worktree, saved, request) {
    const { options } = request;
    const { status } = saved;
    const git = gitFor(worktree, options);
    const before = (await readHead(git, worktree.adminDir)).commit;
    const spare = [...saved.foreignWorktrees, ...worktreesInside(worktree, request.others)];
    const overlapped = await overlappedBy(git, [before ?? [], request.commit ?? []].flat(), spare);
    if (overlapped)
        throw new Failure(`Switching ${worktree.path} would write into another worktree, ${overlapped}. Remove or move that first.`);
    const head = await request.takeOver();
    if (!head)
        return 'retry';
    await forgetEarlierJob(git, worktree);
    if (status && !status.hasIndex) {
        removeFile(external_node_path_default().join(worktree.adminDir, 'index'));
        if (before)
            await git.run(['read-tree', before]);
    }
    const submodules = status ? status.submodules.map(fromBytePath) : [...(await readGitlinks(git)).keys()];
    await clearIndexFlags(git, status);
    // Even a clean status can hide empty folders, so this always runs.
    await dropUntracked(git, { ignoredToo: options.clean, spare });
    // `git clean` leaves a repository that was made inside a tracked folder.
    const folder = new Folder(worktree.path);
    for (const above of isMain(worktree) ? [] : (status?.folders ?? [])) {
        if (folder.has(`${above}/.git`))
            external_node_fs_default().rmSync(folder.at(`${above}/.git`), { recursive: true, force: true });
    }
    if (await needsEveryFileRewritten(git, worktree, before, request)) {
        await checkOut(git, undefined, 1);
        if (!options.checkout)
            removeFile(external_node_path_default().join(worktree.adminDir, 'index'));
    }
    const modules = await fill(worktree, head.commit, options, submodules);
    if (!options.submodules && !isMain(worktree) && lstat(external_node_path_default().join(worktree.adminDir, 'modules')))
        removeFolder(external_node_path_default().join(worktree.adminDir, 'modules'));
    return { head, modules };
}
/**
 * Backs a worktree up and turns it into a checkout of another commit. `blocked` means that it holds
 * another user's files, and can only be moved aside. Call this inside `withWorktree`.
 */
function switchInPlace(session, worktree, request) {
    const blocked = (why) => {
        if (isMain(worktree))
            throw new Failure(`${worktree.path} cannot be switched: ${why} Fix the files' owner or permissions, or choose another path.`);
        return 'blocked';
    };
    return destroyAfterBackup(session, worktree, {
        reason: 'create',
        incoming: { commits: request.commit ? [request.commit] : [], paths: request.overwrites },
    }, async (saved) => {
        if (missedUnreadable(saved))
            return blocked('it holds files that cannot be read for a backup.');
        return overwrite(worktree, saved, request).catch((error) => {
            if (error instanceof GitError && /(remove|unlink|rmdir|create).*Permission denied/.test(error.stderr))
                return blocked(error.message);
            throw error;
        });
    });
}

;// CONCATENATED MODULE: ./src/worktree/provide.ts

















const MAX_ROUNDS = 8;
/** Brings one order's path to the state asked for, whatever other jobs do meanwhile. */
class Provider {
    session;
    repository;
    order;
    registered;
    others;
    constructor(session, repository, order, 
    /** The worktrees that were registered at the path. */
    registered, others) {
        this.session = session;
        this.repository = repository;
        this.order = order;
        this.registered = registered;
        this.others = others;
    }
    async provide() {
        const { session, repository } = this;
        for (let round = 0; round < MAX_ROUNDS; round++) {
            const provided = await this.replace(inspect(session, repository, repository.commonDir, this.order, this.registered));
            if (!provided)
                continue;
            const { branch } = this.order;
            if (branch?.upstream) {
                await repository.configure({
                    [`branch.${branch.name}.remote`]: branch.upstream.remote,
                    [`branch.${branch.name}.merge`]: branch.upstream.merge,
                });
            }
            return provided;
        }
        throw new Failure(`${this.order.path} keeps changing under us. Give each job its own 'root' or 'path'.`);
    }
    /** Undefined means that the path has changed, and needs another look. */
    async replace(occupant) {
        const { session, order } = this;
        if (occupant.kind === 'nothing')
            return this.makeNew();
        if (occupant.kind === 'worktree')
            return withWorktree(occupant.worktree, (current) => this.reuse(current));
        if (occupant.kind === 'orphan')
            await this.adopt();
        else if (occupant.kind === 'other-repository')
            await this.evict(occupant.adminDir);
        else if (order.fallbackPath) {
            session.log.warn(`${order.path} is in use by ${occupant.holder}, so ${order.name} is at ${order.fallbackPath}. Take paths from the outputs.`);
            this.order = { ...order, path: order.fallbackPath, fallbackPath: undefined };
            this.registered = this.others.filter((other) => other.path && samePath(other.path, this.order.path));
        }
        else
            throw placement_refuse(order, `is in use by ${occupant.holder}. Choose another path.`);
        return undefined;
    }
    newOwner(head) {
        const { job, step } = this.session;
        const { name, ref, cleanup, leaseSeconds, base, fill: options } = this.order;
        const now = Date.now();
        const lease = job ? { job, leaseUntil: now + leaseSeconds * 1000 } : {};
        const start = base === undefined ? (head.commit ?? null) : base;
        return {
            version: OWNER_VERSION,
            name,
            ref,
            base: start,
            step,
            cleanup,
            ...lease,
            lastUsed: now,
            filling: true,
            site: siteOf(this.order.path),
            policy: this.session.policy.options,
            lfs: options.lfs,
        };
    }
    /** Runs `attach` under the bookkeeping lock with the HEAD to use, once any branch is where it should be. */
    async withHead(selfId, stillPossible, attach) {
        const { session, repository } = this;
        const { branch, commit } = this.order;
        const planned = branch && (await checkBranch(session, repository, branch, commit, selfId));
        if (branch && planned)
            await saveBranch(session, repository, branch.name, planned);
        return repository.lock('bookkeeping', async () => {
            if (!stillPossible())
                return undefined;
            if (!branch)
                return attach({ commit });
            const move = await checkBranch(session, repository, branch, commit, selfId);
            return move.from === planned?.from
                ? attach(await moveBranch(session, repository, branch, move))
                : undefined;
        });
    }
    async makeNew() {
        const { session, repository, order } = this;
        for (const entry of checkStaleEntries(session, order, this.registered.splice(0))) {
            await withWorktree(entry, async (current) => {
                if (checkStaleEntries(session, order, [current]).length > 0)
                    await removeWorktree(session, current, 'create');
            });
        }
        const { checkout, sparse, lfs, submodules } = order.fill;
        const isPlain = checkout && !sparse && !lfs && !submodules;
        const recycled = isPlain && order.commit ? await claim(repository, order, order.commit) : undefined;
        const id = newWorktreeId(order.name);
        try {
            return await repository.lock(`worktree-${id}`, async () => {
                const placed = await this.withHead(undefined, () => isVacant(order.path), (head) => this.place(id, head, recycled));
                if (!placed)
                    return undefined;
                const worktree = this.finish(placed.worktree, await fill(placed.worktree, placed.head.commit, order.fill));
                if (isPlain && order.cleanup === 'recycle' && placed.head.commit)
                    markPristine(worktree, placed.head.commit);
                return { ...placed, worktree };
            });
        }
        finally {
            await recycled?.dispose();
        }
    }
    /** Registers first: whenever we are killed, the folder is one that the next run can prove is ours. */
    async place(id, head, recycled) {
        const { order } = this;
        makeFolder(external_node_path_default().dirname(order.path));
        for (const name of listFolder(order.path))
            removeEmptyFolders(external_node_path_default().join(order.path, name));
        announceInside(order.path, this.repository.commonDir);
        const worktree = await register(this.repository, {
            id,
            path: order.path,
            head,
            owner: this.newOwner(head),
            lockReason: order.lockReason,
        });
        const link = (folder) => external_node_fs_default().writeFileSync(external_node_path_default().join(folder, '.git'), gitFileText(worktree.adminDir));
        let how = 'created';
        try {
            if (recycled) {
                link(recycled.tree);
                if (lstat(order.path)) {
                    link(order.path);
                    moveEntries(recycled.tree, order.path);
                }
                else
                    rename(recycled.tree, order.path);
                rename(recycled.index, external_node_path_default().join(worktree.adminDir, 'index'));
                how = 'recycled';
            }
        }
        catch (error) {
            // Two mounts of one file system look alike until the rename.
            if (!hasCode(error, 'EXDEV'))
                throw error;
        }
        if (how === 'created')
            link(makeFolder(order.path));
        return { worktree, head, how };
    }
    finish(worktree, modules) {
        const owner = {
            ...readWorktree(this.repository, worktree.id)?.owner,
            filling: undefined,
            site: siteOf(worktree.path),
            modules,
        };
        writeOwner(worktree.adminDir, owner);
        return readWorktree(this.repository, worktree.id);
    }
    async reuse(worktree) {
        const { session, repository, order } = this;
        const isStillThere = samePath(worktree.path, order.path) && presenceOf(worktree) === 'present';
        if (!isStillThere || checkReusable(session, worktree, order).kind !== 'worktree')
            return undefined;
        const takeOver = () => this.withHead(worktree.id, () => true, async (head) => {
            const lock = isMain(worktree) ? {} : setLock(worktree.adminDir, order.lockReason);
            writeOwner(worktree.adminDir, { ...this.newOwner(head), ...lock, modules: worktree.owner?.modules });
            await setHead(repository, worktree.adminDir, head);
            return head;
        });
        const target = order.branch
            ? (await checkBranch(session, repository, order.branch, order.commit, worktree.id)).to
            : order.commit;
        const switched = await switchInPlace(session, worktree, {
            commit: target,
            overwrites: order.overwrites,
            options: order.fill,
            others: this.others,
            takeOver,
        });
        if (switched === 'blocked')
            await removeWorktree(session, readWorktree(repository, worktree.id), 'create');
        return typeof switched === 'object'
            ? { worktree: this.finish(worktree, switched.modules), head: switched.head, how: 'reused' }
            : undefined;
    }
    /** Gives a folder that lost its admin folder a new one, so that it can be backed up and reused like any other. */
    async adopt() {
        const { session, repository, order } = this;
        const head = order.commit ? { commit: order.commit } : { branch: newWorktreeId(order.name) };
        await repository.lock('bookkeeping', async () => {
            if (inspect(session, repository, repository.commonDir, order, []).kind !== 'orphan')
                return;
            const { adminDir } = await register(repository, {
                id: newWorktreeId(order.name),
                path: order.path,
                head,
                owner: this.newOwner(head),
            });
            writeAtomically(external_node_path_default().join(order.path, '.git'), gitFileText(adminDir));
            session.log.info(`${order.path} had lost its entry in the repository, and has a new one`);
        });
    }
    async evict(adminDir) {
        const commonDir = commonDirOf(adminDir);
        const other = await Repository.open({ gitDir: commonDir, commonDir }, this.repository.locking);
        const worktree = readWorktree(other, external_node_path_default().basename(adminDir));
        await (worktree &&
            withWorktree(worktree, async (current) => {
                if (!samePath(current.path, this.order.path))
                    throw placement_refuse(this.order, `is a copy of the worktree ${current.path}. Choose another path, or empty it.`);
                if (checkReusable(this.session, current, this.order).kind === 'worktree')
                    await removeWorktree(this.session, current, 'create');
            }));
    }
}

;// CONCATENATED MODULE: ./src/commands/provision.ts













/* The steps that `create` and `restore` share. */
function fetchOptionsOf({ options }) {
    const everything = options.fetchDepth === 0;
    return {
        depth: everything ? Infinity : options.fetchDepth,
        allBranches: everything,
        allTags: everything || options.fetchTags,
        filter: options.filter ?? (options.sparseCheckout ? 'blob:none' : undefined),
    };
}
function fillOptionsOf(context, remote, count) {
    const { options, credentials } = context;
    const { checkout, clean, lfs, showProgress } = options;
    const fetch = { ...fetchOptionsOf(context), allTags: options.fetchDepth === 0 };
    return {
        checkout,
        clean,
        lfs,
        remote,
        credentials,
        sparse: options.sparseCheckout && {
            patterns: options.sparseCheckout,
            cone: options.sparseCheckoutConeMode,
        },
        submodules: options.submodules === 'false'
            ? undefined
            : { recursive: options.submodules === 'recursive', lfs, clean, fetch, credentials, showProgress },
        workers: Math.min(Math.ceil(cores / count), 8),
    };
}
function siteFor(context, name) {
    const { options, host } = context;
    const input = options.path ? 'path' : 'root';
    const typed = context.resolve(options.path ?? options.root ?? '.');
    // A link within the workspace may come from the repository's content.
    const link = typed !== host.workspace && (options.path || isInside(typed, host.workspace))
        ? linkOnTheWay(typed, host.workspace)
        : undefined;
    if (link)
        throw badInput(input, `${quoted(link)} is a symbolic link, and we never write through one. Name the real folder.`);
    if (options.path)
        return { path: realPath(typed), input, force: options.force };
    const folder = external_node_path_default().join(rootOf(context), name);
    return {
        path: folder,
        input,
        force: options.force,
        fallbackPath: `${folder}-${(host.job?.key ?? host.step).slice(0, 6)}`,
    };
}
/** Mends the repository, and refuses any site that cannot be used. Returns the worktrees there are. */
async function checkSites(context, source, sites) {
    const { repository, commonDir } = source;
    const worktrees = repository ? await mend(repository) : [];
    const registered = byPath(worktrees);
    for (const site of sites) {
        const atPath = registered.get(pathKey(site.path)) ?? [];
        const occupant = inspect(context.session, repository, commonDir, site, atPath);
        if (occupant.kind === 'live' && !site.fallbackPath)
            throw placement_refuse(site, `is in use by ${occupant.holder}. Choose another path.`);
        if (occupant.kind !== 'nothing')
            continue;
        if (!isWritable(site.path))
            throw placement_refuse(site, 'cannot be written. Choose another path, or fix its permissions.');
        checkStaleEntries(context.session, site, atPath);
    }
    return worktrees;
}
/** Saves the intent, and keeps prune away from what `work` fetches until it is checked out. */
function whileCreating(context, repository, work) {
    context.willChange(repository);
    rememberRepository(context, repository.commonDir);
    return repository.lock(`create-${context.host.step}`, work);
}
async function prepareLfs(repository, orders) {
    if (repository.config.get('lfs.repositoryformatversion') === undefined ||
        !repository.config.get('filter.lfs.process')) {
        await repository.lock('bookkeeping', () => installLfs(repository.git, repository.commonDir));
    }
    // Where blobs or files are left out, the checkout itself asks for just what it needs.
    const whole = orders.filter(({ fill, commit }) => commit && fill.checkout && !fill.sparse && !repository.isPartial);
    for (const remote of new Set(whole.flatMap(({ fill }) => fill.remote ?? []))) {
        await fetchLfsObjects(repository, remote, whole.filter(({ fill }) => fill.remote === remote).map(({ commit }) => commit ?? ''));
    }
}
/** Makes the worktrees, in parallel, after reclaiming those of dead jobs. */
async function provideAll(context, repository, orders, worktrees) {
    const { session, options, log } = context;
    const registered = byPath(worktrees);
    const wanted = new Set(orders.map((order) => pathKey(order.path)));
    for (const { branch, commit, ...site } of orders.filter((order) => order.branch)) {
        const occupant = inspect(session, repository, repository.commonDir, site, registered.get(pathKey(site.path)) ?? []);
        const leaving = occupant.kind === 'worktree'
            ? [occupant.worktree]
            : checkStaleEntries(session, site, registered.get(pathKey(site.path)) ?? []);
        if (branch)
            await checkBranch(session, repository, branch, commit, leaving[0]?.id);
    }
    const dead = worktrees.filter((worktree) => worktree.path && !wanted.has(pathKey(worktree.path)) && tenure(session, worktree) === 'dead');
    await reclaim(session, dead, {
        cutoffs: { missing: 0, idle: 0 },
        reason: 'heal',
        others: worktrees,
        onFailure: (message) => log.warn(message),
    });
    if (options.lfs)
        await prepareLfs(repository, orders);
    return mapInParallel(orders, worktreesAtOnce, (order) => new Provider(session, repository, order, registered.get(pathKey(order.path)) ?? [], worktrees).provide());
}

;// CONCATENATED MODULE: ./src/commands/create.ts




















const create_VERBS = { created: 'Created', reused: 'Reused', recycled: 'Recycled' };
/** A tag or an id may name a tag object, a tree or a blob, and none of these may become a HEAD. */
async function requireCommits(context, repository, refs) {
    const doubtful = refs.filter((ref) => !ref.fromEvent && !ref.fullRef?.startsWith('refs/heads/'));
    const commits = await existingCommits(repository.git, doubtful.map((ref) => ref.commit));
    for (const ref of doubtful.filter(({ commit }) => !commits.has(commit))) {
        const peeled = await resolveCommit(repository.git, ref.commit);
        if (!peeled)
            throw badInput('ref', `${quoted(ref.ref)} does not name a commit. Leave it out.`);
        ref.commit = peeled;
        refuseForks(context, [ref]);
    }
}
/** `git diff main...HEAD` needs a local `main`. One that is in use, or has work of its own, is left alone. */
async function provideBaseBranch(context, repository, base) {
    const name = shortRefName(base.fullRef ?? '');
    if (!base.remote ||
        !base.fullRef?.startsWith('refs/heads/') ||
        context.options.mergeBase !== name ||
        !isValidBranchName(name))
        return;
    const plan = { name, mode: 'follow', input: 'merge-base', force: false };
    try {
        const planned = await checkBranch(context.session, repository, plan, base.commit);
        await saveBranch(context.session, repository, name, planned);
        await repository.lock('bookkeeping', async () => {
            const move = await checkBranch(context.session, repository, plan, base.commit);
            if (move.from === planned.from)
                await moveBranch(context.session, repository, plan, move);
        });
    }
    catch (error) {
        if (!(error instanceof UsageError))
            throw error;
        context.log.detail(`The local branch ${name} was not moved: compare with ${base.remote.name}/${name}`);
    }
}
async function attempt(context) {
    const { options, session, log } = context;
    const source = await openSource(context);
    const resolver = resolverFor(context, source);
    resolver.listEverything = needsEveryRef(options.mergeBase ?? '');
    const targets = await planTargets(context, source, resolver);
    const [base] = options.mergeBase ? await resolver.resolve(options.mergeBase, 'merge-base') : [];
    const refs = targets.flatMap((target) => target.resolved ?? []);
    const sites = targets.map((target) => siteFor(context, target.name));
    const worktrees = await checkSites(context, source, sites);
    const fetchOptions = fetchOptionsOf(context);
    const isNew = source.repository === undefined;
    const sample = refs[0] ?? (isNew ? await resolver.defaultRef() : undefined);
    const repository = await source.ensure(hashOf(sample?.commit ?? ''), fetchOptions.filter);
    if (options.filter && !repository.isPartial)
        log.info(`'filter' has no effect: ${repository.commonDir} is a full repository, and stays one`);
    const { provided, mergeBases } = await whileCreating(context, repository, async () => {
        const isFresh = startsAfresh(session, repository, worktrees);
        const isPrivate = external_node_path_default().basename(external_node_path_default().dirname(repository.commonDir)) === PRIVATE_STORES;
        const mirror = isFresh && (isPrivate || sites[0]?.path === repository.mainWorktree);
        await restoreOrigin(repository, source.remotes[0], isFresh);
        if (options.fetch)
            await fetchRefs(repository, [...refs, ...(base ? [base] : [])], { ...fetchOptions, mirror });
        await requireCommits(context, repository, refs);
        const reachable = (ref) => (options.fetch ? ref : { ...ref, remote: undefined });
        const found = base && (await fetchMergeBases(repository, reachable(base), refs.map(reachable), fetchOptions.filter));
        const orders = targets.map(({ name, resolved, branch }, position) => ({
            ...sites[position],
            name,
            branch,
            ref: resolved?.ref ?? branch?.name ?? null,
            commit: resolved?.commit,
            lockReason: options.lock ? (options.reason ?? '') : undefined,
            cleanup: options.cleanup,
            leaseSeconds: options.lease,
            fill: fillOptionsOf(context, resolved?.remote ?? source.remotes[0], targets.length),
        }));
        const made = await provideAll(context, repository, orders, worktrees);
        if (isFresh && isPrivate && !isNew)
            await dropEarlierBranches(session, repository);
        if (base)
            await provideBaseBranch(context, repository, base);
        return { provided: made, mergeBases: found };
    });
    for (const { worktree, head, how } of provided) {
        const what = [head.commit?.slice(0, 7), head.branch && `on branch ${head.branch}`]
            .filter(Boolean)
            .join(' ');
        log.info(`${create_VERBS[how]} ${worktree.name} (${what}) at ${worktree.path}`);
    }
    await prepareLaterSteps(context, repository, provided.map(({ worktree }) => worktree), source.remotes[0]);
    const outputs = worktreeOutputs(provided.map(({ worktree, head }) => describe(session, worktree, head)));
    return {
        outputs: mergeBases ? { ...outputs, 'merge-base': mergeBases.get(refs[0]?.commit ?? '') } : outputs,
    };
}
async function create(context) {
    checkCreateOptions(context.options);
    if (context.options.lfs)
        await requireLfs(new Git());
    try {
        return await attempt(context);
    }
    catch (error) {
        // A force-push between asking and fetching can take the commit away. Asking again finds the new one.
        if (!(error instanceof RemoteFailure && error.isUnknownCommit))
            throw error;
        return attempt(context);
    }
}

;// CONCATENATED MODULE: ./src/commands/list.ts




async function list_list(context) {
    const { session, options, host } = context;
    const all = await allWorktrees(context);
    const shown = options.worktree
        ? await selectWorktrees(session, all, options.worktree, host.workspace, { includeLive: true })
        : all;
    return { outputs: worktreeOutputs(await describeAll(session, shown)) };
}

;// CONCATENATED MODULE: ./src/commands/lock.ts








async function changeLocks(context, verb, reasonFor) {
    const { session, options, log } = context;
    const { worktrees } = await selected(context);
    const main = options.worktree && worktrees.find(isMain);
    if (main)
        throw badInput('worktree', `${main.path} is the main worktree, which git cannot lock. Name a linked one.`);
    const changed = [];
    for (const worktree of worktrees.filter((one) => !isMain(one))) {
        await withSelected(session, worktree, (current) => {
            // From here on the lock is the user's, and outlasts the job.
            if (current.owner)
                writeOwner(current.adminDir, { ...current.owner, lockedAt: undefined });
            setLock(current.adminDir, reasonFor(current));
            changed.push(readWorktree(current.repository, current.id));
            log.info(`${verb} ${current.path}`);
        });
    }
    return { outputs: worktreeOutputs(await describeAll(session, changed)) };
}
function lock(context) {
    return changeLocks(context, 'Locked', (worktree) => context.options.reason ?? worktree.lock ?? '');
}
function unlock(context) {
    return changeLocks(context, 'Unlocked', () => undefined);
}

;// CONCATENATED MODULE: ./src/commands/matrix.ts





const MAX_LEGS = 256;
const MAX_MATRIX_REFS = 5000;
/** GitHub counts a job's outputs in UTF-16, up to 1 MB. */
const MAX_OUTPUT_CHARACTERS = 500_000;
function legOf(name, refs) {
    return {
        name,
        ref: refs.map((ref) => `${ref.name}: ${ref.commit}`).join('\n'),
        source: refs.map((ref) => ref.ref).join(' '),
        commit: refs[0]?.commit ?? '',
    };
}
/** Neighbouring versions share most objects, so each shard takes a run of them. */
function shard(refs, shards) {
    const count = Math.min(shards, refs.length);
    const edge = (position) => Math.ceil((position * refs.length) / count);
    if (edge(1) > MAX_REFS)
        throw badInput('shards', `${text_plural(edge(1), 'ref')} in one leg is more than 'create' takes (${MAX_REFS}). Raise it.`);
    return Array.from({ length: count }, (_, position) => legOf(`shard-${position + 1}`, refs.slice(edge(position), edge(position + 1))));
}
async function matrix(context) {
    const { options, log } = context;
    const source = await openSource(context);
    const refs = await resolveRefs(context, source, resolverFor(context, source), options.ref ?? [], MAX_MATRIX_REFS);
    refs.sort((a, b) => byVersion(a.ref, b.ref));
    if (!options.shards && refs.length > MAX_LEGS) {
        throw badInput('ref', `it names ${text_plural(refs.length, 'ref')}, and a matrix holds ${MAX_LEGS} jobs. Set 'shards' to pack them into fewer.`);
    }
    const include = options.shards ? shard(refs, options.shards) : refs.map((ref) => legOf(ref.name, [ref]));
    if (context.host.side === 'action' && JSON.stringify(include).length > MAX_OUTPUT_CHARACTERS) {
        throw badInput('ref', `the matrix for ${text_plural(refs.length, 'ref')} is larger than a job's outputs may be. Narrow it.`);
    }
    log.info(`${text_plural(refs.length, 'ref')} in ${text_plural(include.length, 'leg')}`);
    return { outputs: { matrix: { include } } };
}

;// CONCATENATED MODULE: ./src/commands/move.ts














function checkMovable({ options, host }, worktree, all) {
    const [inner] = worktreesInside(worktree, all);
    const problem = (isMain(worktree) && 'is the main worktree, which cannot be moved.') ||
        (samePath(worktree.path, host.workspace) &&
            host.side === 'action' &&
            'is the workspace, in which other steps start.') ||
        (presenceOf(worktree) !== 'present' && "is not there. If it was moved by hand, run 'repair'.") ||
        (worktree.lock !== undefined &&
            options.force !== 'locked' &&
            `is ${describeLock(worktree)}. Unlock it, or set 'force: locked'.`) ||
        (inner && `holds another worktree, ${inner}. Move that first.`);
    if (problem)
        throw badInput('worktree', `${quoted(worktree.path)} ${problem}`);
}
function destinationFor(context, worktree, typed) {
    const absolute = context.resolve(typed);
    const link = linkOnTheWay(absolute, context.host.workspace);
    if (link)
        throw badInput('destination', `${quoted(link)} is a symbolic link, and we never write through one. Name the real folder.`);
    // As in git and mv, an existing folder means inside it.
    const folder = external_node_path_default().join(realPath(absolute), lstat(absolute)?.isDirectory() ? external_node_path_default().basename(worktree.path) : '');
    const place = { path: folder, input: 'destination', force: context.options.force };
    refuseInsideLiveJob(context.session, place);
    if (lstat(folder))
        throw placement_refuse(place, 'already exists. Choose a path that is free.');
    if ([worktree.path, worktree.repository.commonDir].some((top) => isInside(folder, top))) {
        throw placement_refuse(place, 'is inside the worktree or the repository. Choose a path beside them.');
    }
    return place;
}
async function move(context) {
    const { session, options, log } = context;
    if (!options.destination)
        throw badInput('destination', "'move' needs it. Say where the worktree should go.");
    const { worktrees, all } = await selected(context);
    const [worktree, second] = worktrees;
    if (!worktree)
        return { outputs: worktreeOutputs([]) };
    if (second)
        throw badInput('worktree', `it selects ${text_plural(worktrees.length, 'worktree')}, and 'move' takes one. Name it.`);
    checkMovable(context, worktree, all);
    const place = destinationFor(context, worktree, options.destination);
    const stale = checkStaleEntries(session, place, all.filter((other) => other.path && samePath(other.path, place.path)));
    if (stale.length > 0 && options.force === 'false')
        throw placement_refuse(place, "is registered as a worktree whose folder is gone. Run 'prune', or set 'force: true'.");
    context.willChange(worktree.repository);
    for (const entry of stale)
        await withSelected(session, entry, (current) => removeWorktree(session, current, 'move'));
    await withSelected(session, worktree, (current) => moveWorktree(current, place.path));
    log.info(`Moved ${worktree.path} to ${place.path}`);
    return {
        outputs: worktreeOutputs(await describeAll(session, [readWorktree(worktree.repository, worktree.id) ?? []].flat())),
    };
}

;// CONCATENATED MODULE: ./src/commands/remove.ts








async function checkRemovable({ options }, worktree) {
    const presence = presenceOf(worktree);
    const isLocked = worktree.lock !== undefined && !(worktree.lock === INITIALIZING && presence === 'missing');
    const mayBeElsewhere = presence === 'missing' && worktree.owner && !isInView(worktree.owner, worktree.path);
    const problem = (isMain(worktree) && 'is the main worktree, which is never removed.') ||
        (presence === 'unproven' &&
            "is no longer provably this worktree, so it is left alone. Run 'repair', or move it away.") ||
        (isLocked &&
            options.force !== 'locked' &&
            `is ${describeLock(worktree)}. Unlock it, or set 'force: locked' (-f -f).`) ||
        (options.force === 'false' &&
            mayBeElsewhere &&
            "is not here, but may exist in another container. Set 'force: true' (-f) to drop its entry.") ||
        (options.force === 'false' &&
            (await isDirty(worktree)) &&
            "has changed or untracked files. Set 'force: true' (-f) to back them up and remove it.");
    if (problem)
        throw new Failure(`Input 'worktree': ${quoted(worktree.path)} ${problem}`);
}
async function remove(context) {
    const { session, options, log } = context;
    if (!options.worktree && !session.job) {
        log.warn("No worktree was selected: outside a CI job, name the ones to remove in 'worktree'.");
        return { outputs: { removed: [] } };
    }
    const found = await selected(context);
    const worktrees = found.worktrees.filter((worktree) => options.worktree || !isMain(worktree));
    await mapInParallel(worktrees, worktreesAtOnce, (worktree) => checkRemovable(context, worktree));
    if (options.dryRun) {
        for (const { path } of worktrees)
            log.info(`Would remove ${path}`);
        return { outputs: { removed: worktrees.map(({ path }) => path) } };
    }
    const { reports, failures } = await eachWorktree(context, worktrees, async (worktree) => {
        if (worktree.lock !== undefined)
            await checkRemovable(context, worktree);
        const removal = await removeWorktree(session, worktree, 'remove', { others: found.all });
        log.info(`Removed ${worktree.path}`);
        return { ...removal, outcome: 'removed' };
    });
    return { outputs: { removed: removedPaths(reports) }, reports, failures };
}

;// CONCATENATED MODULE: ./src/commands/repair.ts












/** The entry that a folder belongs to, even if the repository has moved as well. */
function entryFor(folder, worktrees) {
    const target = readGitFile(folder);
    const fits = ({ adminDir, id }) => samePath(adminDir, target ?? '') || (!external_node_fs_default().existsSync(target ?? '') && id === external_node_path_default().basename(target ?? ''));
    return target ? worktrees.find(fits) : undefined;
}
/** True for a folder at its registered path whose `.git` file is missing or leads nowhere. */
function hasBrokenLink(worktree) {
    const { path: folder, owner, adminDir } = worktree;
    if (!folder ||
        !lstat(folder)?.isDirectory() ||
        !samePath(realPath(folder), folder) ||
        lstat(external_node_path_default().join(folder, '.git'))?.isDirectory())
        return false;
    const target = readGitFile(folder);
    if (target)
        return (!samePath(target, adminDir) &&
            !external_node_fs_default().existsSync(target) &&
            (!owner || external_node_path_default().basename(target) === worktree.id));
    return !owner || owner.site.folder === folderIdentity(folder);
}
async function repair(context) {
    const { session, options, host, log } = context;
    const linked = (await allWorktrees(context)).filter((worktree) => !isMain(worktree));
    const given = [...(options.worktree ?? []), ...(options.destination ? [options.destination] : [])];
    const repairs = new Map();
    const names = [];
    for (const selector of given.length > 0 ? given : ['.']) {
        const folder = realPath(context.resolve(selector));
        const entry = entryFor(folder, linked);
        if (!entry)
            names.push(selector);
        else if (samePath(entry.path, folder) || presenceOf(entry) !== 'present')
            repairs.set(entry, folder);
        else
            log.warn(`${folder} is a copy of the worktree at ${entry.path}, which is still there. It was left alone.`);
    }
    const named = given.length === 0
        ? linked
        : names.length > 0
            ? await selectWorktrees(session, linked, names, host.workspace)
            : [];
    for (const worktree of named) {
        if (!repairs.has(worktree) && tenure(session, worktree) !== 'live' && hasBrokenLink(worktree))
            repairs.set(worktree, worktree.path);
    }
    const repaired = [];
    for (const [worktree, folder] of repairs) {
        if (samePath(worktree.path, folder) && readGitFile(folder) === worktree.adminDir)
            continue;
        await withSelected(session, worktree, (current) => relink(current, folder));
        repaired.push(...[readWorktree(worktree.repository, worktree.id) ?? []].flat());
        log.info(`Repaired ${folder}`);
    }
    if (repaired.length === 0)
        log.info('Nothing needed repair');
    return { outputs: worktreeOutputs(await describeAll(session, repaired)) };
}

;// CONCATENATED MODULE: ./src/backup/apply.ts











/** Clears a path. Nothing is lost: the worktree is a fresh checkout that a backup is being laid over. */
function clear(folder, file) {
    if (folder.stat(file))
        external_node_fs_default().rmSync(folder.at(file), { recursive: true, force: true });
}
function apply_deleteFiles(root, files) {
    const folder = new Folder(root);
    for (const file of files)
        if (folder.stat(file)?.isDirectory() === false)
            external_node_fs_default().unlinkSync(folder.at(file));
    const emptied = [...new Set(files.flatMap(ancestorsOf))].filter((above) => folder.isRealFolder(above));
    for (const above of emptied.sort((a, b) => b.length - a.length)) {
        if (external_node_fs_default().readdirSync(folder.at(above)).length === 0)
            external_node_fs_default().rmdirSync(folder.at(above));
    }
}
function writeLink(target, link) {
    try {
        external_node_fs_default().symlinkSync(target, link);
    }
    catch (error) {
        // Without the right to make links, Windows gets what git writes there: the target as text.
        if (!isWindows || !hasCode(error, 'EPERM'))
            throw error;
        external_node_fs_default().writeFileSync(link, target);
    }
}
/** Writes blobs as files, with no conversion and never through a link. */
async function writeFiles(objects, root, files) {
    // Links go last, each with a fresh look at the folders above it: where case is folded, one could replace a folder.
    const ordered = [
        ...files.filter(({ mode }) => mode !== SYMLINK),
        ...files.filter(({ mode }) => mode === SYMLINK),
    ];
    const shared = new Folder(root);
    await readObjects(objects, ordered.map((file) => file.oid), (position) => {
        const { path: file, mode } = ordered[position];
        const folder = mode === SYMLINK ? new Folder(root) : shared;
        folder.make(parentOf(file));
        clear(folder, file);
        if (mode === SYMLINK)
            return whole((target) => writeLink(target, folder.at(file)));
        const descriptor = external_node_fs_default().openSync(folder.at(file), 'wx');
        return {
            write: (chunk) => external_node_fs_default().appendFileSync(descriptor, chunk),
            end() {
                external_node_fs_default().fchmodSync(descriptor, mode & 0o777);
                external_node_fs_default().closeSync(descriptor);
            },
        };
    });
}
async function writeIndex(git, state, hash) {
    const flagged = (...wanted) => state.flags.filter(({ flag }) => wanted.includes(flag)).map((entry) => entry.path);
    const run = async (args, records) => {
        if (records.length > 0)
            await git.run(args, { input: nulSeparated(records) });
    };
    // Removing every entry first makes room for conflict stages, and for a file where a folder was.
    const removals = [...new Set(state.index.map((change) => change.path))].map((file) => `0 ${zeroOid(hash)} 0\t${file}`);
    const entries = state.index
        .filter(({ mode }) => mode !== 0)
        .map((entry) => `${gitMode(entry.mode).toString(8)} ${entry.oid} ${entry.stage}\t${entry.path}`);
    await run(['update-index', '-z', '--index-info'], [...removals, ...entries]);
    // Without fresh file times in the index, commands such as `merge --abort` refuse to run.
    if (entries.length > 0)
        await git.run(['update-index', '-q', '--unmerged', '--refresh'], { accept: [1] });
    const written = new Set(state.files.filter(({ mode }) => mode !== 0).map((file) => file.path));
    const intended = flagged('intent-to-add').filter((file) => written.has(file));
    await run([
        '--literal-pathspecs',
        'add',
        '--intent-to-add',
        '--force',
        '--pathspec-from-file=-',
        '--pathspec-file-nul',
    ], intended);
    const indexed = new Set();
    if (state.flags.length > intended.length)
        await git.each(['ls-files', '-z'], '\0', (file) => void indexed.add(file));
    const inIndex = (file) => indexed.has(file);
    await run(['update-index', '--assume-unchanged', '-z', '--stdin'], flagged('assume-unchanged').filter(inIndex));
    await run(['update-index', '--skip-worktree', '-z', '--stdin'], flagged('skip-worktree', 'absent').filter(inIndex));
}
async function rebuildNested(repository, root, nested, trusted) {
    const folder = new Folder(root);
    // A repository inside a tracked folder shares its files with the outer one.
    if (folder.has(`${nested.path}/.git`))
        clear(folder, nested.path);
    folder.make(nested.path);
    const workTree = external_node_path_default().join(root, fromBytePath(nested.path));
    const gitDir = external_node_path_default().join(workTree, '.git');
    const git = withLfs(repository.git.at(gitDir, workTree), false);
    await git
        .with({ env: { GIT_WORK_TREE: undefined } })
        .run(['init', '--quiet', '--template=', `--object-format=${nested.hash}`]);
    if (nested.shallow.length > 0)
        external_node_fs_default().writeFileSync(external_node_path_default().join(gitDir, 'shallow'), linesOf(nested.shallow));
    const indexer = git.start(['index-pack', '--stdin']);
    indexer.stdout.resume();
    await Promise.all([repository.git.pipe(['cat-file', 'blob', nested.pack], indexer.stdin), indexer.done]);
    for (const [name, url] of Object.entries(trusted ? nested.remotes : {}))
        await git.run(['remote', 'add', '--', name, url]);
    await changeRefs(git, new Map(Object.entries(nested.refs)));
    if (nested.branch)
        await git.run(['symbolic-ref', 'HEAD', `refs/heads/${nested.branch}`]);
    if (nested.head) {
        await git.run(['update-ref', ...(nested.branch ? [] : ['--no-deref']), 'HEAD', nested.head]);
        await git.run(['read-tree', '-u', '--reset', nested.head]);
    }
    await applyState(repository, { gitDir, workTree, hash: nested.hash }, nested, trusted);
}
/**
 * Turns a clean checkout of the state's commit into the state. Only a `trusted` backup brings back
 * a half-done rebase, whose to-do list can hold commands.
 */
async function applyState(repository, place, state, trusted) {
    const { gitDir, workTree, hash } = place;
    const absent = state.flags.filter(({ flag }) => flag === 'absent');
    apply_deleteFiles(workTree, [...state.files.filter(({ mode }) => mode === 0), ...absent].map((file) => file.path));
    await writeFiles(repository.git, workTree, state.files.filter(({ mode }) => isBlob(mode)));
    await writeIndex(repository.git.at(gitDir, workTree), state, hash);
    const isRestored = (file) => trusted ? OPERATION_STATE.includes(file.split('/')[0] ?? '') : MERGE_FILES.includes(file);
    await writeFiles(repository.git, gitDir, state.gitFiles.filter((file) => isRestored(file.path)).map((file) => ({ ...file, mode: 0o100644 })));
    for (const nested of state.nested)
        await rebuildNested(repository, workTree, nested, trusted);
}

;// CONCATENATED MODULE: ./src/backup/import.ts











const MAX_ARTIFACT_BYTES = 10 * 1024 ** 3;
const MAX_ARTIFACT_ENTRIES = 20_000;
const MAX_MANIFEST_BYTES = 256 * 1024 ** 2;
const MAX_BUNDLE_HEADER = 1024 ** 2;
const WANTED_ENTRY = new RegExp(String.raw `^(?:[^/:]+/){0,3}(?:${[ARTIFACT_FILES.manifest, ARTIFACT_FILES.blobs, ARTIFACT_FILES.commits].join('|')})$`);
/** Unpacks the files that a restore reads, as plain files. yauzl refuses names that lead outside. */
async function unzip(zip, target) {
    const { default: yauzl } = await Promise.resolve(/* import() eager */).then(__nccwpck_require__.t.bind(__nccwpck_require__, 663, 19));
    let total = 0;
    await new Promise((resolve, reject) => {
        yauzl.open(zip, { lazyEntries: true, strictFileNames: true }, (error, archive) => {
            if (error)
                return reject(error);
            if (archive.entryCount > MAX_ARTIFACT_ENTRIES)
                return reject(new Error(`it holds more than ${text_plural(MAX_ARTIFACT_ENTRIES, 'file')}`));
            archive
                .on('error', reject)
                .on('end', resolve)
                .on('entry', (entry) => {
                if (!WANTED_ENTRY.test(entry.fileName))
                    return archive.readEntry();
                total += entry.uncompressedSize;
                if (total > MAX_ARTIFACT_BYTES)
                    return reject(new Error(`it unpacks to more than ${formatSize(MAX_ARTIFACT_BYTES)}`));
                archive.openReadStream(entry, (failure, content) => {
                    if (failure)
                        return reject(failure);
                    const file = external_node_path_default().join(target, entry.fileName);
                    const extract = async () => {
                        makeFolder(external_node_path_default().dirname(file));
                        await (0,external_node_stream_promises_namespaceObject.pipeline)(content, external_node_fs_default().createWriteStream(file, { flags: 'wx' }));
                    };
                    extract().then(() => archive.readEntry(), reject);
                });
            });
            archive.readEntry();
        });
    });
}
function findBackups(folder, depth) {
    const file = external_node_path_default().join(folder, ARTIFACT_FILES.manifest);
    const stats = lstat(file);
    if (stats?.isFile() && lstat(external_node_path_default().join(folder, ARTIFACT_FILES.blobs))?.isFile()) {
        if (stats.size > MAX_MANIFEST_BYTES)
            throw badInput('from', `${file} is larger than ${formatSize(MAX_MANIFEST_BYTES)}, the limit for a manifest.`);
        return [{ folder, manifest: parseManifest(external_node_fs_default().readFileSync(file, 'utf8')) }];
    }
    const subfolders = depth > 0 ? listFolder(folder).map((name) => external_node_path_default().join(folder, name)) : [];
    return subfolders
        .filter((entry) => lstat(entry)?.isDirectory())
        .flatMap((entry) => findBackups(entry, depth - 1));
}
/** Reads a downloaded artifact, as a folder or a zip. Nothing in it is trusted. */
async function readArtifact(from, scratch) {
    let folder = from;
    if (external_node_fs_default().statSync(from).isFile()) {
        folder = scratch();
        await unzip(from, folder).catch((error) => {
            throw badInput('from', `${quoted(from)} is not a usable zip: ${messageOf(error)}. Download the artifact again.`);
        });
    }
    const backups = findBackups(folder, 3);
    if (backups.length > 0)
        return backups;
    throw badInput('from', `${quoted(from)} holds no backup content. Only an artifact made with 'artifact: full' can be restored.`);
}
/** Brings a bundle's objects into the repository. It creates no ref. */
async function importBundle(repository, backup, which) {
    const file = external_node_path_default().join(backup.folder, ARTIFACT_FILES[which]);
    if (!lstat(file)?.isFile())
        throw new Failure(`The artifact lacks ${ARTIFACT_FILES[which]}. Download it again.`);
    // The header's refs are not wanted, and `git bundle unbundle` would not check the objects.
    const header = await (0,consumers_namespaceObject.buffer)(external_node_fs_default().createReadStream(file, { end: MAX_BUNDLE_HEADER }));
    const child = repository.git.start(['index-pack', '--stdin', '--fsck-objects']);
    child.stdout.resume();
    const sent = (0,external_node_stream_promises_namespaceObject.pipeline)(external_node_fs_default().createReadStream(file, { start: header.indexOf('\n\nPACK') + 2 }), child.stdin).catch(() => undefined);
    await Promise.all([child.done, sent]).catch((error) => {
        throw new Failure(`The artifact's ${ARTIFACT_FILES[which]} is damaged or unsafe, so nothing was restored. ${messageOf(error)}`);
    });
}
async function requireContent(repository, manifest) {
    const blobs = blobsOf(manifest);
    const found = await describeObjects(repository.git, blobs);
    const missing = [...blobs].filter((oid) => found.get(oid)?.type !== 'blob');
    if (missing.length > 0)
        throw new Failure(`The backup lacks ${text_plural(missing.length, 'file')} that it lists, such as ${missing[0]}. Nothing was restored.`);
}

;// CONCATENATED MODULE: ./src/commands/restore-source.ts







/** Narrows by `worktree`, a name or a backup id. Of one worktree's backups, the newest is meant. */
function choose(candidates, selectors = [], mayDiffer) {
    const [selector, second] = selectors;
    if (second)
        throw badInput('worktree', "'restore' takes one. Use a step for each.");
    const names = [...new Set(candidates.map(({ name }) => name))];
    const fitting = candidates.filter(({ name, id }) => !selector || name === selector || (selector.length >= 4 && id.startsWith(selector)));
    const choices = `Choose from: ${names.slice(0, 20).map(quoted).join(', ')}.`;
    if (selector && fitting.length === 0)
        throw badInput('worktree', `there is no backup of ${quoted(selector)}.${suggestion(selector, names)} ${choices}`);
    if (!selector && !mayDiffer && names.length > 1)
        throw badInput('worktree', `there are backups of several worktrees. ${choices}`);
    return fitting.reduce((newest, candidate) => (candidate.changeId > newest.changeId ? candidate : newest));
}
async function fromArtifact(context, file) {
    const backups = await readArtifact(file, () => external_node_path_default().join(context.tempDir(), 'artifact'));
    const candidates = backups.map((artifact) => ({
        ...artifact.manifest,
        id: external_node_path_default().basename(artifact.folder).split('-').at(-1) ?? '',
        artifact,
    }));
    const { artifact } = choose(candidates, context.options.worktree, false);
    return { source: await openSource(context), manifest: artifact.manifest, artifact };
}
async function findRestorable(context) {
    const { from = context.options.worktree && 'latest', worktree } = context.options;
    if (!from)
        throw badInput('from', "'restore' needs it. Give a backup id, or a downloaded artifact.");
    const typed = from.toLowerCase();
    const isId = /^([0-9a-f]{4,64}|latest)$/.test(typed);
    const candidates = [];
    for (const source of isId ? await openSources(context) : []) {
        const anchors = await listBackups(source.repository);
        const fitting = anchors.filter(({ commit, changeId }) => typed === 'latest' || commit.startsWith(typed) || String(changeId) === typed);
        candidates.push(...fitting.map((anchor) => ({ ...anchor, source })));
    }
    if (candidates.length === 0) {
        if (external_node_fs_default().existsSync(context.resolve(from)))
            return fromArtifact(context, context.resolve(from));
        throw badInput('from', `${quoted(from)} is neither a backup in this repository nor a file or folder. 'git backup-log list' shows the backups.`);
    }
    if (typed !== 'latest' && candidates.length > 1)
        throw badInput('from', `${quoted(from)} fits several backups. Give more of the id.`);
    const { source, commit } = choose(candidates, worktree, true);
    return { source, manifest: await readManifest(source.repository, commit) };
}

;// CONCATENATED MODULE: ./src/commands/restore.ts



























/** Fetches the commits that an artifact's backup was built on. False if they are gone. */
async function obtainBase(context, source, repository, commits) {
    const remote = context.options.fetch ? source.remotes[0] : undefined;
    refuseForks(context, commits.map((commit) => ({ commit })));
    try {
        await fetchRefs(repository, commits.map((commit) => ({ commit, remote })), fetchOptionsOf(context));
    }
    catch (error) {
        if (!(error instanceof RemoteFailure && error.isUnknownCommit))
            throw error;
        return false;
    }
    return (await existingCommits(repository.git, commits)).size === new Set(commits).size;
}
/** Brings an artifact's objects into the repository, and returns the state to build from them. */
async function importState(context, source, repository, artifact) {
    const { manifest } = artifact;
    const { commits, head } = manifest;
    const needed = commits.count > 0 ? commits.boundary : head ? [head] : [];
    const hasBase = await obtainBase(context, source, repository, needed);
    if (!hasBase && !context.options.ref) {
        throw badInput('ref', `the backup's base commit ${needed[0]} is gone. Name a ref to lay its changed files over, such as 'main'.`);
    }
    await importBundle(repository, artifact, 'blobs');
    await requireContent(repository, manifest);
    if (hasBase && commits.count > 0) {
        await importBundle(repository, artifact, 'commits');
        await repository.git.run(['rev-list', '--objects', '--quiet', '--stdin'], {
            input: ownHistory(commits),
        });
    }
    const headIsHere = !head ||
        (hasBase &&
            ((await existingCommits(repository.git, [head])).has(head) ||
                (await obtainBase(context, source, repository, [head]))));
    if (hasBase && headIsHere)
        return manifest;
    const [over] = await resolveRefs(context, source, resolverFor(context, source), context.options.ref ?? [], 1);
    await fetchRefs(repository, over ? [over] : [], fetchOptionsOf(context));
    context.log.warn(`The backup's base commit is gone, so its changed files are laid over ${over?.ref}. Its commits and index are not restored.`);
    return {
        ...emptyState(),
        head: over?.commit,
        base: over?.commit,
        files: combined(manifest.committed ?? [], manifest.files),
        nested: manifest.nested,
    };
}
/** The backup's branch comes back if that moves nothing and takes it from no one. An artifact does not get to name refs. */
async function branchFor(context, repository, { head, branch }, trusted) {
    const plan = {
        name: branch ?? '',
        mode: head ? 'follow' : 'orphan',
        input: 'from',
        force: false,
    };
    const tip = branch && trusted ? await resolveCommit(repository.git, `refs/heads/${branch}`) : undefined;
    if (branch && trusted && (tip === undefined || tip === head)) {
        try {
            await checkBranch(context.session, repository, plan, head);
            return plan;
        }
        catch (error) {
            if (!(error instanceof UsageError))
                throw error;
        }
    }
    return head ? undefined : { ...plan, name: `restored-${randomId()}` };
}
function sayWhatCameBack({ log }, manifest, state, folder) {
    const commits = state === manifest ? manifest.commits : undefined;
    log.info(`Restored ${text_plural(countFiles(state), 'changed file')} and ${text_plural(commits?.count ?? 0, 'commit')} at ${folder}`);
    const aside = commits?.tips.filter((tip) => tip !== state.head) ?? [];
    if (aside.length > 0)
        log.info(`Commits that HEAD does not reach, to keep with 'git branch <name> <commit>': ${aside.slice(0, 20).join(' ')}`);
    if (manifest.leftOut.length > 0)
        log.info(`Not in the backup: ${describeLeftOut(manifest.leftOut)}`);
}
async function restore(context) {
    const { options, session } = context;
    if (options.lfs)
        await requireLfs(new Git());
    const { source, manifest, artifact } = await findRestorable(context);
    const label = options.path ? external_node_path_default().basename(context.resolve(options.path)) : `${manifest.name}-restored`;
    const name = isSafeName(label) ? label : nameFor(label);
    const site = siteFor(context, name);
    const worktrees = await checkSites(context, source, [site]);
    const inner = worktrees.find((worktree) => worktree.path && isInside(worktree.path, site.path) && presenceOf(worktree) === 'present');
    if (inner)
        throw placement_refuse(site, `holds another worktree, ${inner.path}. Choose another path.`);
    const repository = await source.ensure(manifest.hash);
    if (repository.hash !== manifest.hash)
        throw new Failure(`The backup is of a ${manifest.hash} repository, and this one uses ${repository.hash}. Restore it in a clone of its own.`);
    const { worktree, head } = await whileCreating(context, repository, async () => {
        const state = artifact ? await importState(context, source, repository, artifact) : manifest;
        const ownBase = manifest.commits.count > 0 ? (manifest.commits.boundary[0] ?? null) : undefined;
        const order = {
            ...site,
            name,
            ref: null,
            commit: state.head,
            base: 'base' in state ? state.base : ownBase,
            branch: await branchFor(context, repository, state, !artifact),
            overwrites: [...state.files, ...state.nested].map((entry) => entry.path),
            cleanup: options.cleanup === 'recycle' ? 'remove' : options.cleanup,
            leaseSeconds: options.lease,
            fill: fillOptionsOf(context, source.remotes[0], 1),
        };
        const provided = (await provideAll(context, repository, [order], worktrees))[0];
        const { adminDir: gitDir, path: workTree } = provided.worktree;
        await withWorktree(provided.worktree, () => applyState(repository, { gitDir, workTree, hash: repository.hash }, state, !artifact));
        if (state.sparse)
            await setSparseLines(provided.worktree, state.sparse);
        sayWhatCameBack(context, manifest, state, workTree);
        return provided;
    });
    await prepareLaterSteps(context, repository, [worktree], source.remotes[0]);
    return { outputs: worktreeOutputs([describe(session, worktree, head)]) };
}

;// CONCATENATED MODULE: ./src/report/run-results.ts


function describeResult({ exitCode }) {
    return exitCode === 0 ? 'passed' : exitCode === null ? 'skipped' : `failed with exit code ${exitCode}`;
}
function renderResults(results) {
    const passed = results.filter(({ exitCode }) => exitCode === 0).length;
    const icon = ({ exitCode }) => (exitCode === 0 ? '\u2705' : exitCode === null ? '\u23ed\ufe0f' : '\u274c');
    const rows = results.map((result) => [
        code(result.name),
        `${icon(result)} ${describeResult(result)}`,
        result.exitCode === null ? '' : `${result.seconds.toFixed(1)} s`,
    ]);
    return `## Script passed in ${grouped(passed)} of ${plural(results.length, 'worktree')}\n\n${table(['Worktree', 'Result', 'Time:'], rows)}\n`;
}

;// CONCATENATED MODULE: ./src/commands/shell.ts





const powerShell = (program) => ({
    programs: [program],
    args: ['-NoProfile', '-NonInteractive', '-ExecutionPolicy', 'Bypass', '-File', '{0}'],
    extension: '.ps1',
    wrap: (script) => `\ufeff$ErrorActionPreference = 'Stop'\n${script}\nif (Test-Path variable:LASTEXITCODE) { exit $LASTEXITCODE }`,
});
/** Each stops at the first failing command, as in a workflow's `run` step. */
const SHELLS = {
    bash: { programs: ['bash'], args: ['--noprofile', '--norc', '-eo', 'pipefail', '{0}'], extension: '.sh' },
    sh: { programs: ['sh'], args: ['-e', '{0}'], extension: '.sh' },
    pwsh: powerShell('pwsh'),
    powershell: powerShell('powershell'),
    cmd: {
        programs: ['cmd'],
        args: ['/D', '/E:ON', '/V:OFF', '/C', 'CALL', '{0}'],
        extension: '.cmd',
        wrap: (script) => `@echo off\n${script}`.replaceAll('\n', '\r\n'),
    },
    python: { programs: ['python', 'python3'], args: ['{0}'], extension: '.py' },
    node: { programs: ['node'], args: ['{0}'], extension: '.cjs' },
};
function shellNamed(name) {
    if (Object.hasOwn(SHELLS, name.toLowerCase()))
        return SHELLS[name.toLowerCase()];
    if (!name.includes('{0}')) {
        const names = Object.keys(SHELLS);
        throw badInput('shell', `${quoted(name)} is not one of ${names.join(', ')}, or a command with {0} for the script.${suggestion(name, names)}`);
    }
    const [program = '', ...args] = (name.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^(["'])(.*)\1$/, '$2'));
    return { programs: [program], args, extension: SHELLS[program]?.extension ?? '' };
}
/** How to run `script` from a file in `folder`. The script itself never passes through a command line. */
function invocationFor(name, script, folder) {
    const [preferred, fallback] = isWindows ? ['pwsh', 'powershell'] : ['bash', 'sh'];
    const shell = shellNamed(name ?? (findProgram(preferred) ? preferred : fallback));
    const program = shell.programs
        .map((candidate) => (external_node_path_default().isAbsolute(candidate) ? candidate : findProgram(candidate)))
        .find(Boolean);
    if (!program)
        throw badInput('shell', `${quoted(shell.programs[0] ?? '')} is not installed, or not on PATH. Install it, or choose another.`);
    const file = external_node_path_default().join(folder, `script${shell.extension}`);
    const text = `${script.replaceAll('\r\n', '\n')}\n`;
    return {
        program,
        args: shell.args.map((arg) => arg.replaceAll('{0}', () => file)),
        file,
        content: shell.wrap?.(text) ?? text,
    };
}

;// CONCATENATED MODULE: ./src/commands/run.ts

















const PROGRESS_MS = 1000;
const STOP_GRACE_MS = 3000;
/** What the runner gives to an action and not to a `run` step, such as the token for caches and artifacts. */
const FOR_ACTIONS_ONLY = /^(INPUT_|STATE_|ACTIONS_(RUNTIME|RESULTS|CACHE)_)/;
class ScriptRunner {
    context;
    invocation;
    running = new Map();
    printing = Promise.resolve();
    stopping = false;
    finished = 0;
    constructor(context, invocation) {
        this.context = context;
        this.invocation = invocation;
    }
    async runAll(worktrees) {
        const { options, log } = this.context;
        const started = Date.now();
        const ticker = setInterval(() => {
            const states = [...this.running].map(([{ name }, { outputFile }]) => `${name} (${formatSize(lstat(outputFile)?.size ?? 0)} of output)`);
            const seconds = Math.round((Date.now() - started) / 1000);
            if (states.length > 0)
                log.progress(`${this.finished} of ${worktrees.length} done after ${seconds} s. Running: ${states.slice(0, 8).join(', ')}`);
        }, PROGRESS_MS);
        try {
            return await mapInParallel(worktrees, options.maxParallel ?? Math.max(cores, 4), (worktree, position) => this.runOne(worktree, position));
        }
        finally {
            clearInterval(ticker);
            await this.printing;
        }
    }
    /** While a script runs, this process proves that the worktree is in use, even past the lease. */
    markBusy(worktree, busy) {
        return withSelected(this.context.session, worktree, ({ adminDir, owner }) => {
            if (owner)
                writeOwner(adminDir, { ...owner, busy, lastUsed: Date.now() });
        });
    }
    async start(worktree, outputFile) {
        const { name, path: folder, owner, repository, adminDir } = worktree;
        const head = await readHead(repository.git, adminDir);
        const inherited = Object.entries(this.context.host.env).filter(([variable]) => !FOR_ACTIONS_ONLY.test(variable) || this.context.host.side === 'cli');
        const env = {
            ...Object.fromEntries(inherited),
            PWD: folder,
            WORKTREE_NAME: name,
            WORKTREE_REF: owner?.ref ?? head.branch ?? '',
            WORKTREE_COMMIT: head.commit ?? '',
            WORKTREE_PATH: folder,
        };
        // Output goes straight to a file, so its size costs no memory.
        const output = external_node_fs_default().openSync(outputFile, 'a');
        try {
            return (0,external_node_child_process_.spawn)(this.invocation.program, this.invocation.args, {
                cwd: folder,
                env,
                stdio: ['ignore', output, output],
                windowsHide: true,
            });
        }
        finally {
            external_node_fs_default().closeSync(output);
        }
    }
    async runOne(worktree, position) {
        const { name } = worktree;
        const { log, options } = this.context;
        if (this.stopping || cancellation.aborted)
            return { name, exitCode: null, seconds: 0 };
        await this.markBusy(worktree, identify());
        const outputFile = external_node_path_default().join(this.context.tempDir(), `output-${position}`);
        const started = performance.now();
        log.info(`Running in ${name}`);
        const run = { child: await this.start(worktree, outputFile), outputFile };
        this.running.set(worktree, run);
        if (this.stopping)
            this.stop(run);
        const exitCode = await new Promise((resolve) => {
            run.child.on('exit', (code, signal) => resolve(code ?? 128 + (external_node_os_default()).constants.signals[signal ?? 'SIGKILL']));
            run.child.on('error', (error) => {
                external_node_fs_default().appendFileSync(outputFile, error.message);
                resolve(127);
            });
        });
        const result = { name, exitCode, seconds: Math.round((performance.now() - started) / 10) / 100 };
        signalAll((await run.stopped) ?? [], 'SIGKILL');
        this.running.delete(worktree);
        this.finished++;
        if (exitCode !== 0 && options.failFast && !this.stopping) {
            this.stopping = true;
            for (const other of this.running.values())
                this.stop(other);
        }
        const title = `${name}: ${run.stopped ? 'stopped by fail-fast' : describeResult(result)} after ${result.seconds.toFixed(1)} s`;
        this.printing = this.printing
            .then(() => log.group(title, external_node_fs_default().createReadStream(outputFile, 'utf8')))
            .then(() => removeFile(outputFile));
        if (!cancellation.aborted)
            await this.markBusy(worktree, undefined);
        return result;
    }
    stop(run) {
        const { pid } = run.child;
        if (pid === undefined)
            return;
        run.stopped = descendantsOf(pid).then((below) => {
            signalAll([pid, ...below], 'SIGTERM');
            setTimeout(() => run.child.kill('SIGKILL'), STOP_GRACE_MS).unref();
            return below;
        });
    }
}
async function run(context) {
    const { options } = context;
    if (!options.script)
        throw badInput('script', "'run' needs it. Give the commands to run in each worktree.");
    const invocation = invocationFor(options.shell, options.script, context.tempDir());
    const { worktrees } = await selected(context);
    const gone = worktrees.find((worktree) => presenceOf(worktree) !== 'present');
    if (gone)
        throw badInput('worktree', `${gone.path} is not there. Create it again, or leave it out.`);
    external_node_fs_default().writeFileSync(invocation.file, invocation.content);
    const results = await new ScriptRunner(context, invocation).runAll(worktrees);
    cancellation.throwIfAborted();
    const failed = results.filter(({ exitCode }) => exitCode).map(({ name }) => name);
    const failures = failed.length > 0
        ? [`The script failed in ${text_plural(failed.length, 'worktree')}: ${failed.join(', ')}.`]
        : [];
    return { outputs: { results }, results, failures };
}

;// CONCATENATED MODULE: ./src/commands/execute.ts













const HANDLERS = {
    create: create,
    list: list_list,
    lock: lock,
    unlock: unlock,
    move: move,
    remove: remove,
    prune: prune,
    repair: repair,
    run: run,
    matrix: matrix,
    backup: backup,
    restore: restore,
    cleanup: cleanup,
};
/** Runs the command that the options name. With `scope`, it ends that step instead. */
async function execute(context, scope) {
    try {
        if (!scope)
            await requireSupportedGit();
        const result = await (scope ? cleanup(context, scope) : HANDLERS[context.options.command](context));
        const backups = context.session.backups.map(({ anchor: { id, name, changeId, files } }) => ({
            id,
            name,
            changeId,
            files,
        }));
        return { ...result, outputs: { ...result.outputs, backups } };
    }
    finally {
        context.dispose();
    }
}

;// CONCATENATED MODULE: ./src/cli/report.ts








const SHOWN = 20;
function sayOmitted(log, title, omitted) {
    const listed = omitted.slice(0, SHOWN).map(({ path, reason }) => `${path} (${LEFT_OUT_REASONS[reason]})`);
    if (listed.length > 0)
        log.info(`${title}: ${listed.join(', ')}${omitted.length > SHOWN ? `, and ${omitted.length - SHOWN} more` : ''}`);
}
function sayBackup(log, backup) {
    const { files } = backup;
    log.info('');
    log.info(`${backup.name}: ${describeChanges(backup)}`);
    const rows = files
        .slice(0, SHOWN)
        .map(({ status, path, added, removed }) => [
        status,
        path,
        added ? `+${added}` : '',
        removed ? `-${removed}` : '',
    ]);
    for (const line of aligned(rows))
        log.info(`  ${line}`);
    if (files.length > SHOWN)
        log.info(`  and ${text_plural(files.length - SHOWN, 'more file')}`);
    sayOmitted(log, '  Left out', backup.leftOut);
    sayOmitted(log, '  Withheld from the artifact', backup.exported?.withheldFiles ?? []);
    if (backup.exported?.withheldCommits)
        log.info(`  Withheld from the artifact: ${text_plural(backup.exported.withheldCommits, 'commit')}`);
    log.info(`  To get it back: ${restoreCommand(backup)}`);
}
function resultLines(results) {
    return aligned([
        ['WORKTREE', 'RESULT', 'SECONDS'],
        ...results.map((result) => [result.name, describeResult(result), result.seconds.toFixed(1)]),
    ]);
}
/** Says what was backed up and left out, and writes the artifact's files to `--out`. */
async function reportBackups(context, { reports = [] }) {
    const { options, session, log } = context;
    const out = options.out && options.artifact !== 'none' && session.backups.length > 0
        ? context.resolve(options.out)
        : undefined;
    // Counting lines reads every changed file again, so it is skipped when nobody would see it.
    if (!out && (options.quiet || options.json))
        return;
    const summary = await summarize(session, reports);
    if (out) {
        await writeArtifact(out, summary, { kind: options.artifact, folder: options.out, throwaway: false }, session).then(() => log.info(`Wrote the ${options.artifact} artifact to ${out}`), (error) => log.warn(`The artifact was not written to ${out}. ${messageOf(error)}`));
    }
    for (const { name, leftOut } of summary.worktrees.filter((worktree) => !worktree.backup))
        sayOmitted(log, `Not backed up from ${name}`, leftOut);
    for (const backup of summary.backups)
        sayBackup(log, backup);
}

;// CONCATENATED MODULE: ./src/cli/worktree-action.ts












/** Returns the exit code. */
async function worktreeAction(argv) {
    const { env } = process;
    const { command, cwd, inputs, help, version, nulTerminated } = readArguments(argv);
    if (help || version || !command) {
        const text = version ? `worktree-action ${VERSION}\n` : command ? commandHelp(command) : generalHelp();
        (help || version ? process.stdout : process.stderr).write(text);
        return help || version ? 0 : 2;
    }
    const { options, warnings } = parseOptions('cli', (name) => inputs.get(name) ?? env[SECRET_VARIABLES[name] ?? ''], command);
    if (nulTerminated && !options.porcelain)
        throw new UsageError("-z goes with 'list --porcelain'.");
    const log = new Terminal({
        ...options,
        dataOnStdout: options.json || options.porcelain || command === 'matrix',
    });
    for (const warning of warnings)
        log.warn(warning);
    cancelOnSignals();
    const context = await Context.create({ side: 'cli', log, env, workspace: cwd, job: currentJob(env, options), step: randomId() }, options);
    const result = await execute(context).finally(() => log.clearProgress());
    const { outputs, results, failures = [] } = result;
    await reportBackups(context, result);
    if (options.json || command === 'matrix')
        process.stdout.write(`${JSON.stringify(options.json ? outputs : outputs.matrix, undefined, 2)}\n`);
    else if (options.porcelain)
        process.stdout.write(porcelain(outputs.worktrees, nulTerminated ? '\0' : '\n'));
    else if (command === 'list')
        log.table(listingLines(outputs.worktrees));
    else if (results?.length && !options.quiet)
        log.table(resultLines(results));
    for (const failure of failures)
        log.error(failure);
    return failures.length > 0 ? 1 : 0;
}

;// CONCATENATED MODULE: ./src/cli/index.ts






/** Git's exit code for a fatal error, so that scripts cannot take the guard's for an answer. */
const GIT_FATAL = 128;
function reportFailure(error) {
    if (errorCode(error) === 'EPIPE')
        return 0;
    if (error instanceof Failure || errorCode(error))
        new Terminal().error(explain(error));
    else
        console.error(explain(error));
    if (error instanceof Cancelled)
        return error.signal === 'SIGINT' ? 130 : 143;
    return error instanceof UsageError ? 2 : 1;
}
async function main(program, argv) {
    // A reader such as `head` may close the pipe early. Work under way must still finish.
    for (const stream of [process.stdout, process.stderr])
        stream.on('error', () => undefined);
    const gitAt = argv[0] === '-C' ? 2 : 0;
    if (program === 'worktree-action' && argv[gitAt] === 'git') {
        return guardedGit(argv.toSpliced(gitAt, 1)).catch((error) => {
            reportFailure(error);
            process.exitCode = GIT_FATAL;
        });
    }
    process.exitCode = await (program === 'worktree-action' ? worktreeAction : backupLog)(argv).catch(reportFailure);
    await exitWhenFlushed();
}

var __webpack_exports__main = __webpack_exports__.i;
export { __webpack_exports__main as main };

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
