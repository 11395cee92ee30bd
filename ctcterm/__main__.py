from ctcterm.cli.main import main

raise SystemExit(main())
