import java.io.PrintStream;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/** Keeps every processor and the collector busy for that many milliseconds, and leaves its orders per second in the file "rate". */
public final class Orders {
    private static final int BATCH = 10_000;

    private Orders() {}

    public static void main(String[] args) throws Exception {
        long start = System.nanoTime();
        long end = start + 1_000_000 * Long.parseLong(args[0]);
        long orders = IntStream.range(0, Runtime.getRuntime().availableProcessors()).parallel()
                .mapToLong(worker -> takeOrdersUntil(end)).sum();
        try (PrintStream result = new PrintStream("rate")) {
            result.println(orders * 1e9 / (System.nanoTime() - start));
        }
        System.out.println("finished");
        Thread.sleep(Long.MAX_VALUE);
    }

    private static long takeOrdersUntil(long end) {
        long orders = 0;
        while (System.nanoTime() < end) {
            Map<String, Long> book = new HashMap<>();
            for (int i = 0; i < BATCH; i++) {
                book.put("order " + i, orders);
            }
            orders += book.size();
        }
        return orders;
    }
}
