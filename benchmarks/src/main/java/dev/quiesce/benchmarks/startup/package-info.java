/** What the first domain costs a JVM that has just started. */
@NullMarked
package dev.quiesce.benchmarks.startup;

import org.jspecify.annotations.NullMarked;
