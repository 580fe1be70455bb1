// Stands in for package:meta, whose annotations mean nothing to the compiler.
const alwaysThrows = 0, doNotStore = 0, experimental = 0, factory = 0, immutable = 0, internal = 0;
const literal = 0, mustCallSuper = 0, nonVirtual = 0, optionalTypeArgs = 0, protected = 0, sealed = 0;
const useResult = 0, visibleForOverriding = 0, visibleForTesting = 0;
