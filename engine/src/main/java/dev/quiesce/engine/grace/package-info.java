/** Owns read sections and grace periods, for rcu, qsbr and epoch. May call all but hazard, guard and domain. */
@NullMarked
package dev.quiesce.engine.grace;

import org.jspecify.annotations.NullMarked;
