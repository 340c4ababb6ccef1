package dev.quiesce.benchmarks.suite;

import java.util.List;
import java.util.stream.IntStream;

/** At how many measured threads a scenario runs. */
public enum ThreadCounts {
    /** One, and the scenario cannot have more. */
    ONE,
    /** Two, and the scenario cannot have another number. */
    EXACTLY_TWO,
    /** Two. */
    TWO,
    /** One, and all the cores but one, which a helper thread needs. */
    BESIDE_A_HELPER,
    /** Two, and one for each core. */
    CONTENDED,
    /** One, two, and one for each core. */
    SCALING,
    /** Four for each core. */
    CROWDED,
    /** One for each core, which comes first; then one, and two for each core. */
    AROUND_THE_CORES;

    boolean isFixed() {
        return this == ONE || this == EXACTLY_TWO;
    }

    /** The full preset adds each power of two up to twice the cores. */
    List<Integer> on(int cores, Preset preset) {
        IntStream usual = switch (this) {
            case ONE -> IntStream.of(1);
            case TWO, EXACTLY_TWO -> IntStream.of(2);
            case BESIDE_A_HELPER -> IntStream.of(1, Math.max(1, cores - 1));
            case CONTENDED -> IntStream.of(2, Math.max(2, cores));
            case SCALING -> IntStream.of(1, 2, cores);
            case CROWDED -> IntStream.of(4 * cores);
            case AROUND_THE_CORES -> IntStream.of(cores, 1, 2 * cores);
        };
        IntStream more = preset == Preset.FULL && !isFixed() && this != TWO && this != CROWDED
                ? IntStream.iterate(1, count -> count <= 2 * cores, count -> 2 * count)
                : IntStream.empty();
        IntStream counts = IntStream.concat(usual, more).distinct();
        return (this == AROUND_THE_CORES ? counts : counts.sorted()).boxed().toList();
    }
}
