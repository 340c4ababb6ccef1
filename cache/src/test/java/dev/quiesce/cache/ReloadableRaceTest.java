package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.assertMentions;

import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.testing.Race;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each of a Reloadable's operations, with each other one cutting in at each of its steps. */
class ReloadableRaceTest {
    private enum Move {
        READ,
        SET,
        SET_UNDER_RETAIN,
        ROLL_BACK_UNDER_GUARD,
        ROLL_BACK_UNDER_RETAIN,
        CLOSE
    }

    static Stream<Arguments> pairs() {
        List<Move> moves = List.of(Move.values());
        return moves.stream().flatMap(move -> moves.stream().map(rival -> Arguments.of(move, rival)));
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void noValueIsUsedAfterItsDisposalAndEachIsDisposedOnce(Move move, Move rival) {
        Race.atEachStep(race -> {
            Queue<Resource> made = new ConcurrentLinkedQueue<>();
            try (Reloadable<Resource> current = Reloadable.of(race.domain(), make(made))) {
                race.run(() -> playUnlessClosed(move, current, made), () -> playUnlessClosed(rival, current, made));
            }
            made.forEach(Resource::assertDisposedOnce);
        });
    }

    private static void playUnlessClosed(Move move, Reloadable<Resource> current, Queue<Resource> made) {
        try {
            play(move, current, made);
        } catch (IllegalStateException refused) {
            assertMentions(String.valueOf(refused.getMessage()), "Reloadable is closed");
        }
    }

    private static void play(Move move, Reloadable<Resource> current, Queue<Resource> made) {
        switch (move) {
            case READ -> current.read(ReloadableRaceTest::use);
            case SET -> current.set(make(made));
            case SET_UNDER_RETAIN -> {
                try (Retained<Resource> held = current.retain()) {
                    current.set(make(made));
                    use(held.get());
                }
            }
            case ROLL_BACK_UNDER_GUARD -> current.read(value -> rollBack(current, value, made));
            case ROLL_BACK_UNDER_RETAIN -> {
                try (Retained<Resource> held = current.retain()) {
                    rollBack(current, held.get(), made);
                }
            }
            case CLOSE -> current.closeAsync();
        }
    }

    private static Resource rollBack(Reloadable<Resource> current, Resource held, Queue<Resource> made) {
        current.set(make(made));
        current.set(held);
        return use(held);
    }

    private static Resource use(Resource value) {
        value.use();
        return value;
    }

    private static Resource make(Queue<Resource> made) {
        Resource value = new Resource();
        made.add(value);
        return value;
    }
}
