/** What FenceMode and Retirable need, and share with the engine. Not API. */
@NullMarked
package dev.quiesce.support;

import org.jspecify.annotations.NullMarked;
