package dev.quiesce.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs each example and checks what it prints. A reader that meets a closed resource makes its example throw. */
class ExamplesTest {
    private interface Main {
        void run(String[] args) throws Exception;
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "checked"})
    void reloadClosesEveryReplacedFileAndFailsNoRead(String strategy) throws Exception {
        assertPrints(with(Reload::main, strategy), "200 reloads, 200 replaced files closed");
    }

    @Test
    void everyStrategyProtectsAndOnlyHazardPointersBoundTheGarbage() throws Exception {
        assertPrints(
                EveryStrategy::main,
                "checked: first answers ping; 1 held up, then 0",
                "checked-rcu: first answers ping; 1000 held up, then 0",
                "epoch: first answers ping; 1000 held up, then 0",
                "hazptr: first answers ping; 1 held up, then 0",
                "qsbr: first answers ping; 1000 held up, then 0",
                "rcu: first answers ping; 1000 held up, then 0",
                "ticket: first answers ping; 1000 held up, then 0");
    }

    @Test
    void requestKeepsItsConfigurationAcrossAnUpdate() throws Exception {
        assertPrints(
                ConfigSnapshot::main,
                "During a request on version 1: db-1 answers select",
                "In the next request: db-2 answers select",
                "db-1 is open: false");
    }

    @Test
    void routingUsesTheNewestTableAndEveryTableIsDisconnected() throws Exception {
        assertPrints(RoutingTable::main, "east-1000 answers b", "1001 tables disconnected");
    }

    @Test
    void observerClosesOnItsOwnersThreadAndLaterCallbacksAreDropped() throws Exception {
        assertPrints(
                Callbacks::main,
                "Before: observer answers event",
                "Closed on thread " + Thread.currentThread().getName(),
                "After: dropped");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "checked"})
    void offHeapStackLosesNoValueAndNoNode(String strategy) throws Exception {
        assertPrints(
                with(OffHeapStack::main, strategy), "The values popped add up to 5000050000; 0 nodes are still in use");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "checked"})
    void aPriceStaysAsItWasForItsReader(String strategy) throws Exception {
        assertPrints(with(Prices::main, strategy), "This reader still sees 250", "tea costs 275");
        assertPrints(with(RenderedPages::main, strategy), "Some were evicted: true", "The home page stayed: true");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "rcu"})
    void vectorTableTearsNoReadAndLosesNoBlock(String strategy) throws Exception {
        assertPrints(with(VectorTable::main, strategy), "0 reads saw half of a change; 16 blocks are free");
    }

    @Test
    void strategyOfOnesOwnIsFoundByName() throws Exception {
        assertPrints(
                OwnStrategy::main, "Retired, but guarded: first answers ping", "Open after the reader has left: false");
    }

    private static Main with(Main example, String strategy) {
        return strategy.isEmpty() ? example : args -> example.run(new String[] {strategy});
    }

    private static void assertPrints(Main example, String... lines) throws Exception {
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        PrintStream original = System.out;
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            example.run(new String[0]);
        } finally {
            System.setOut(original);
        }
        assertEquals(List.of(lines), printed.toString(UTF_8).lines().toList());
    }
}
