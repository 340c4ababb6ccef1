/** The ready-made holders of resources: {@code Reloadable} and {@code ResourceCache}. */
@NullMarked
package dev.quiesce.benchmarks.containers;

import org.jspecify.annotations.NullMarked;
