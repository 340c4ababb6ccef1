/** Measures and checks one {@link dev.quiesce.benchmarks.Structure}, ours or a user's, under each strategy. */
@NullMarked
package dev.quiesce.benchmarks.study;

import org.jspecify.annotations.NullMarked;
