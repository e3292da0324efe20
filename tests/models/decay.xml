<?xml version="1.0" encoding="UTF-8"?>
<!-- A(t) = 4 exp(-t/2), and B = 4 - A, as concentrations in a compartment of size 2. -->
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="decay" name="Décomposition à 37 °C">
    <listOfCompartments>
      <compartment id="cell" size="2"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" name="fructose 1,6-bisphosphate" compartment="cell" initialAmount="8"/>
      <species id="B" name="sugar" compartment="cell" initialConcentration="0"/>
      <species id="Water" name="sugar" compartment="cell" initialConcentration="55" constant="true"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="cleave" reversible="false">
        <listOfReactants>
          <speciesReference species="A"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>A</ci><ci>k</ci><ci>cell</ci></apply>
          </math>
          <listOfParameters>
            <parameter id="k" value="0.5"/>
          </listOfParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
