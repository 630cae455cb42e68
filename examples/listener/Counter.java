import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.tanukisoftware.wrapper.WrapperListener;
import org.tanukisoftware.wrapper.WrapperManager;

/** An application that runs its own life cycle. Compile it against the output of `wrapper-init jar`. */
public class Counter implements WrapperListener {
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private final AtomicInteger seconds = new AtomicInteger();

    public static void main(String[] args) {
        WrapperManager.start(new Counter(), args);
    }

    @Override
    public Integer start(String[] args) {
        timer.scheduleAtFixedRate(seconds::incrementAndGet, 1, 1, TimeUnit.SECONDS);
        System.out.println("Counting, in JVM " + WrapperManager.getJVMId() + ".");
        return null;
    }

    @Override
    public int stop(int exitCode) {
        timer.shutdown();
        System.out.println("Counted to " + seconds + ".");
        return exitCode;
    }

    @Override
    public void controlEvent(int event) {
        if (event == WrapperManager.WRAPPER_CTRL_HUP_EVENT) {
            seconds.set(0);
            System.out.println("Counting from 0 again.");
        } else {
            WrapperManager.stop(0);
        }
    }
}
