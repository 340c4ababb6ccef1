package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.testing.Race;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class OffHeapStackTest {
    @Test
    void twoPopsTakeTwoValuesWhereverTheyMeet() {
        // snippet: stack-race
        Race.atEachStep(race -> {
            try (OffHeapStack stack = new OffHeapStack(race.domain(), 1024)) {
                stack.push(1);
                stack.push(2);
                AtomicLong sum = new AtomicLong();
                Race.Action pop = () -> sum.addAndGet(stack.pop().orElseThrow());
                race.run(pop, pop);
                assertEquals(3, sum.get());
            }
        });
        // end snippet
    }
}
