/** The memory, free lists and handles behind {@link dev.quiesce.collections.BlockPool}. It is not API. */
@NullMarked
package dev.quiesce.collections.support.pool;

import org.jspecify.annotations.NullMarked;
