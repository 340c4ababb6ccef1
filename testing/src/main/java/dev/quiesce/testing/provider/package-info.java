/** The strategies "checked" and "checked-rcu". Not API. */
@NullMarked
package dev.quiesce.testing.provider;

import org.jspecify.annotations.NullMarked;
