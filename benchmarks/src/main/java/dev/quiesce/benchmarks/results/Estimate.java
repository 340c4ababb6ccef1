package dev.quiesce.benchmarks.results;

import org.jspecify.annotations.Nullable;

/**
 * A measured value.
 *
 * @param error half the width of the 95% confidence interval; null where there is none
 */
public record Estimate(double value, @Nullable Double error) {
    /** Iterations within one JVM cannot show how much the next JVM will differ, so a smaller gap proves nothing. */
    private static final double SMALLEST_REAL_GAP = 0.05;

    public Estimate {
        if (!Double.isFinite(value) || value < 0 || (error != null && (!Double.isFinite(error) || error < 0))) {
            throw new IllegalArgumentException("a value and its error must be finite and not negative");
        }
    }

    /** Returns whether the two cannot be told apart: their ratio is within its own error of 1, or within 5%. */
    public boolean ties(Estimate other) {
        double noise = Math.max(Math.hypot(relativeError(), other.relativeError()), SMALLEST_REAL_GAP);
        return value == other.value || Math.abs(Math.log(value / other.value)) <= noise;
    }

    /** Returns this with its value and error multiplied by {@code factor}. */
    public Estimate times(double factor) {
        return new Estimate(value * factor, error == null ? null : error * factor);
    }

    double relativeError() {
        return error == null ? 0 : error / value;
    }
}
