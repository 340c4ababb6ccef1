/** The strategy "checked". Not API. */
@NullMarked
package dev.quiesce.testing.provider;

import org.jspecify.annotations.NullMarked;
