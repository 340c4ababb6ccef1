/** How a {@link dev.quiesce.Cohort} keeps count of its objects, and retires handles without allocating. It is not API. */
@NullMarked
package dev.quiesce.support.cohort;

import org.jspecify.annotations.NullMarked;
