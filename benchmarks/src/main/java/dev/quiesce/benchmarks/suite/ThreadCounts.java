package dev.quiesce.benchmarks.suite;

import java.util.List;
import java.util.stream.IntStream;

/** At how many measured threads a scenario runs. */
public enum ThreadCounts {
    /** One. */
    ONE,
    /** Two. */
    TWO,
    /** One, and all the cores but one, which a helper thread needs. */
    BESIDE_A_HELPER,
    /** Two, and one for each core. */
    CONTENDED,
    /** One, two, and one for each core. */
    SCALING,
    /** Four for each core. */
    CROWDED;

    boolean isFixed() {
        return this == ONE || this == TWO;
    }

    /** The full preset adds each power of two up to twice the cores. */
    List<Integer> on(int cores, Preset preset) {
        IntStream usual = switch (this) {
            case ONE -> IntStream.of(1);
            case TWO -> IntStream.of(2);
            case BESIDE_A_HELPER -> IntStream.of(1, Math.max(1, cores - 1));
            case CONTENDED -> IntStream.of(2, Math.max(2, cores));
            case SCALING -> IntStream.of(1, 2, cores);
            case CROWDED -> IntStream.of(4 * cores);
        };
        IntStream more = preset == Preset.FULL && !isFixed() && this != CROWDED
                ? IntStream.iterate(1, count -> count <= 2 * cores, count -> 2 * count)
                : IntStream.empty();
        return IntStream.concat(usual, more).distinct().sorted().boxed().toList();
    }
}
