<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="coplanTab" label="Coplan">
        <group id="coplanGroup" label="Plan">
          <button id="coplanOptimize" label="Optimize" size="large" imageMso="MacroPlay"
                  onAction="RibbonMyAddin.RunMain" screentip="Optimize"
                  supertip="Find the best prices, production, setups and advertising for this workbook. In an empty workbook, lay out an example." />
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
