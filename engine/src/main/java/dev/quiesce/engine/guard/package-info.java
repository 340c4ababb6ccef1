/** Owns the one guard that every strategy hands out, and leases. May call all but domain. */
@NullMarked
package dev.quiesce.engine.guard;

import org.jspecify.annotations.NullMarked;
